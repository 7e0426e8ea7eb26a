"""The memory that a class needs: ten users run a chapter at once on a JupyterHub on loopback."""

import argparse
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import psutil
import requests
import websocket

from tools import browser, build


class Hub:
    def __init__(self, folder: Path) -> None:
        ports, self.token = [browser.free_port() for _ in range(3)], secrets.token_hex(16)
        self.address, self.folder = f"127.0.0.1:{ports[0]}", folder
        scopes = ["admin:users", "admin:servers", "access:servers"]
        config = {
            "JupyterHub": {
                "bind_url": f"http://{self.address}",
                "hub_bind_url": f"http://127.0.0.1:{ports[1]}",
                "authenticator_class": "null",  # nobody can log in; we use a service's token
                "spawner_class": "simple",
                "services": [{"name": "benchmark", "api_token": self.token}],
                "load_roles": [{"name": "teacher", "scopes": scopes, "services": ["benchmark"]}],
            },
            "ConfigurableHTTPProxy": {"api_url": f"http://127.0.0.1:{ports[2]}"},
            "SimpleLocalProcessSpawner": {"home_dir_template": str(folder / "{username}")},
            "Spawner": {
                "args": ["--allow-root"],
                "env_keep": ["PATH", "LANG"],
                "environment": {"OMP_NUM_THREADS": "1"},
                "http_timeout": 600,
                "start_timeout": 600,
            },
        }
        (folder / "hub.json").write_text(json.dumps(config))
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        with (folder / "hub.log").open("wb") as log:
            command = [sys.executable, "-m", "jupyterhub", "-f", "hub.json"]
            self.process = subprocess.Popen(
                command, cwd=folder, env=os.environ | {"PATH": path}, stdout=log, stderr=log
            )

    def ask(self, method: str, path: str) -> Any:
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            headers = {"Authorization": f"token {self.token}"}
            reply = session.request(method, f"http://{self.address}{path}", headers=headers)
        reply.raise_for_status()
        return reply.json() if reply.content else None

    def enrol(self, user: str) -> None:
        shutil.copytree(build.NOTEBOOKS, self.folder / user)
        self.ask("POST", f"/hub/api/users/{user}")
        self.ask("POST", f"/hub/api/users/{user}/server")
        while not (state := self.ask("GET", f"/hub/api/users/{user}"))["server"]:
            if not state["pending"]:
                raise RuntimeError(
                    f"{user}'s server failed:\n{(self.folder / 'hub.log').read_text()}"
                )
            time.sleep(0.5)

    def run(self, user: str, cells: list[str]) -> None:
        kernel = self.ask("POST", f"/user/{user}/api/kernels")["id"]
        url = f"ws://{self.address}/user/{user}/api/kernels/{kernel}/channels"
        options = {"header": [f"Authorization: token {self.token}"], "http_no_proxy": ["127.0.0.1"]}
        with closing(websocket.create_connection(url, timeout=900, **options)) as channel:  # type: ignore[arg-type]
            for code in cells:
                header = {
                    "msg_id": uuid.uuid4().hex,
                    "msg_type": "execute_request",
                    "version": "5.3",
                }
                request = {
                    "header": header,
                    "parent_header": {},
                    "metadata": {},
                    "channel": "shell",
                }
                channel.send(json.dumps({**request, "content": {"code": code, "silent": False}}))
                reply: Any = {}
                while reply.get("msg_type") != "execute_reply":
                    message = channel.recv()
                    reply = json.loads(message) if isinstance(message, str) and message else {}
                if reply["content"]["status"] != "ok":
                    raise RuntimeError(f"{user}: {reply['content']}")

    def megabytes(self) -> float:
        """Of the hub and all its children. Shared pages count once."""
        total, hub = 0, psutil.Process(self.process.pid)
        for process in [hub, *hub.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
        return total / 1e6

    def stop(self) -> None:
        children = psutil.Process(self.process.pid).children(recursive=True)
        self.process.terminate()
        self.process.wait(120)
        for process in psutil.wait_procs(children, timeout=10)[1]:
            process.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=10)
    parser.add_argument("--chapter", default="06_afem", choices=[s.stem for s in build.SOURCES])
    options = parser.parse_args()
    notebook = nbformat.read(build.NOTEBOOKS / f"{options.chapter}.ipynb", as_version=4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    users = [f"student{number}" for number in range(options.users)]
    with TemporaryDirectory() as folder, ThreadPoolExecutor(len(users)) as pool:
        hub = Hub(Path(folder))
        try:
            browser.wait_for(f"http://{hub.address}/hub/api", hub.process, hub.folder / "hub.log")
            alone = hub.megabytes()
            list(pool.map(hub.enrol, users))
            idle = peak = hub.megabytes()
            start, runs = time.perf_counter(), [pool.submit(hub.run, user, cells) for user in users]
            while wait(runs, timeout=1).not_done:
                peak = max(peak, hub.megabytes())
            for run in runs:
                run.result()
            print(
                f"{len(users)} users ran {options.chapter} in {time.perf_counter() - start:.0f} s"
            )
            print(f"on {os.cpu_count()} cores. The hub alone: {alone:.0f} MB. For each user:")
            each = [(total - alone) / len(users) for total in (idle, peak)]
            print(f"{each[0]:.0f} MB idle, {each[1]:.0f} MB at the peak.")
        finally:
            hub.stop()


if __name__ == "__main__":
    main()
