"""A real JupyterHub on loopback, set up by the lines in docs/class.md."""

import json
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.request import ProxyHandler, Request, build_opener

from . import browser

MANUAL = Path(__file__).resolve().parents[1] / "docs" / "class.md"


class Hub(NamedTuple):
    url: str
    token: str
    folder: Path  # holds the log, and a home for each user
    process: Any

    def ask(self, method: str, path: str) -> Any:
        headers = {"Authorization": f"token {self.token}"}
        request = Request(self.url + path, headers=headers, method=method)
        with build_opener(ProxyHandler({})).open(request) as reply:
            return json.loads(reply.read() or "null")

    def enrol(self, user: str) -> None:
        """Add a user, and wait for their server."""
        self.ask("POST", f"/hub/api/users/{user}")
        self.ask("POST", f"/hub/api/users/{user}/server")
        while not (state := self.ask("GET", f"/hub/api/users/{user}"))["server"]:
            if not state["pending"]:
                raise RuntimeError(f"{user}'s server failed:\n{(self.folder / 'log').read_text()}")
            time.sleep(0.5)

    @contextmanager
    def visitor(self, user: str) -> Iterator[browser.Lab]:
        """A browser in which the user has logged in."""
        with browser.visitor(f"{self.url}/hub/user-redirect") as lab:
            lab.page.goto(f"{self.url}/hub/login?next=/hub/home")
            lab.page.fill("[name=username]", user)
            lab.page.fill("[name=password]", self.token)
            lab.page.press("[name=password]", "Enter")
            lab.page.wait_for_url(f"{self.url}/hub/home")
            yield lab


@contextmanager
def running(python: str | Path, folder: Path) -> Iterator[Hub]:
    """A hub from the environment of `python`. One random token serves its API and every login."""
    url, inner, proxy = (f"http://127.0.0.1:{browser.free_port()}" for _ in range(3))
    token, scopes = secrets.token_hex(16), ["admin:users", "admin:servers", "access:servers"]
    settings = {
        "JupyterHub.bind_url": url,
        "JupyterHub.hub_bind_url": inner,
        "JupyterHub.authenticator_class": "dummy",
        "DummyAuthenticator.password": token,
        "Authenticator.allow_all": True,
        "JupyterHub.spawner_class": "simple",
        "JupyterHub.services": [{"name": "tests", "api_token": token}],
        "JupyterHub.load_roles": [{"name": "teacher", "scopes": scopes, "services": ["tests"]}],
        "ConfigurableHTTPProxy.api_url": proxy,
        "SimpleLocalProcessSpawner.home_dir_template": str(folder / "{username}"),
        "Spawner.env_keep": ["PATH", "LANG"],
        "Spawner.http_timeout": 600,
        "Spawner.start_timeout": 600,
    }
    lines = [
        *(f"c.{name} = {value!r}" for name, value in settings.items()),
        *re.findall(r"^ *(c\.Spawner\..*)", MANUAL.read_text(encoding="utf-8"), re.M),
        f"c.Spawner.args += {browser.LAB_OPTIONS!r}",
    ]
    folder.mkdir(exist_ok=True)
    (folder / "jupyterhub_config.py").write_text("\n".join(lines), encoding="utf-8")
    with browser.running([python, "-m", "jupyterhub"], folder, folder, f"{url}/hub/api") as process:
        yield Hub(url, token, folder, process)
