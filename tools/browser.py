"""A real JupyterLab on loopback, driven by Chromium, for the tests and the benchmarks."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

from .build import NOTEBOOKS

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTINGS = {
    "notebook-extension/tracker": '{"windowingMode": "none"}',  # keeps all cells in the page
    "apputils-extension/notification": '{"fetchNews": "false"}',
}
_NOTEBOOK = "window.jupyterapp.shell.currentWidget"
_IDLE = f"{_NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'"


def chromium() -> str | None:
    """The browser that the variable CHROMIUM names, or one on the PATH."""
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def wait_for(url: str, server: subprocess.Popen[bytes], log: Path, seconds: int = 120) -> None:
    for _ in range(10 * seconds):
        if server.poll() is not None:
            break
        try:
            with build_opener(ProxyHandler({})).open(url, timeout=5):
                return
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"the server did not start:\n{log.read_text()}")


class Lab:
    """One browser page, with one notebook open at a time."""

    def __init__(self, page: Any, url: str, token: str) -> None:
        self.page, self._url, self._token = page, url, token

    def open(self, name: str) -> None:
        if self.page.url != "about:blank":
            self.page.evaluate("window.jupyterapp.serviceManager.sessions.shutdownAll()")
        workspace = secrets.token_hex(4)
        self.page.goto(f"{self._url}/lab/workspaces/{workspace}/tree/{name}?token={self._token}")
        self.page.wait_for_function(f"window.jupyterapp && {_IDLE}")

    def run_all(self) -> None:
        self.page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        self.page.wait_for_function(_IDLE)

    def outputs(self) -> list[dict[str, Any]]:
        cells = self.page.evaluate(f"{_NOTEBOOK}.model.toJSON().cells")
        return [output for cell in cells for output in cell.get("outputs", [])]

    def panels(self) -> list[Any]:
        shown = [o for o in self.outputs() if "<panel" in str(o.get("data", {}).get("text/plain"))]
        found = self.page.locator(".jp-OutputArea-output > .widget-vbox")
        found.nth(len(shown) - 1).locator("img").wait_for(state="attached")
        return list(found.all())

    def press(self, panel: Any, key: str, slider: int = 0) -> float:
        """Press a key on a slider, and return the seconds until a new picture has loaded."""
        panel.scroll_into_view_if_needed()
        panel.locator(".noUi-handle").nth(slider).focus()
        panel.evaluate(
            """panel => {
                window.delay = null;
                panel.addEventListener('keydown', () => {
                    const start = performance.now();
                    const done = () => window.delay = performance.now() - start;
                    panel.querySelector('img').addEventListener('load', done, {once: true});
                }, {once: true, capture: true});
            }"""
        )
        self.page.keyboard.press(key)
        return float(self.page.wait_for_function("window.delay", polling=50).json_value()) / 1000

    def settle(self, panel: Any) -> None:
        """Wait until the panel's run has ended."""
        panel.locator(".progress").wait_for(state="hidden")
        self.page.wait_for_timeout(300)
        panel.locator(".progress").wait_for(state="hidden")


@contextmanager
def lab(folder: Path) -> Iterator[Lab]:
    """Serve a copy of the notebooks from the empty `folder`, with no settings of the user's."""
    from playwright.sync_api import sync_playwright

    shutil.copytree(NOTEBOOKS, folder / "notebooks")
    for plugin, values in _SETTINGS.items():
        path = folder / f"config/lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(values)
    port, token, log = free_port(), secrets.token_hex(16), folder / "server.log"
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        f"--port={port}",
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    places = {f"JUPYTER_{n.upper()}_DIR": str(folder / n) for n in ("config", "data", "runtime")}
    with log.open("wb") as file:
        server = subprocess.Popen(
            command, cwd=folder / "notebooks", env=os.environ | places, stdout=file, stderr=file
        )
    try:
        wait_for(f"http://127.0.0.1:{port}/api", server, log)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium(), args=_FLAGS)
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(120_000)
            page.on("dialog", lambda dialog: dialog.accept())
            yield Lab(page, f"http://127.0.0.1:{port}", token)
    finally:
        server.terminate()
        server.wait(60)
