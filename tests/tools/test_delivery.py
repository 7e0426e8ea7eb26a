"""Installing outside the checkout: a wheel, a git URL, Binder's steps, and run.py itself."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest

from tools import browser, build

pytestmark = pytest.mark.installs

USE = """
import crlib
from crlib import exercises, labs, plots
step = list(crlib.afem(crlib.examples.corner(), max_steps=3))[-1]
assert step.estimate.lower < -0.6914 < step.estimate.upper
fig, ax = plots.figure()
plots.contact(ax, step.solution)
plots.save(fig, "contact.png")
assert len(crlib.read_mesh(crlib.write_vtu("a.vtu", step.solution)).cells) == len(step.mesh.cells)
assert labs.push().error == ""
print(crlib.__file__)
"""


def output(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def environment(folder):
    output(sys.executable, "-m", "venv", folder, cwd=folder.parent)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


@pytest.fixture
def clone(tmp_path):
    """A repository of its own with the project's files, in a folder with a space in its name."""
    folder, root = tmp_path / "my course", build.NOTEBOOKS.parent
    for name in output("git", "ls-files", "-co", "--exclude-standard", cwd=root).splitlines():
        if (root / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, folder / name)
    for command in ("init", "add .", "-c user.name=test -c user.email=test commit -m test"):
        output("git", *command.split(), cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_solves_and_plots(clone, tmp_path, source):
    python, wanted = environment(tmp_path / "env"), f"git+{clone.as_uri()}"
    if source == "wheel":
        output(python, "-m", "pip", "wheel", "--no-deps", clone, cwd=tmp_path)
        (wanted,) = tmp_path.glob("cr_obstacle_workbook-*.whl")
    output(python, "-m", "pip", "install", wanted, cwd=tmp_path)
    assert "site-packages" in output(python, "-c", USE, cwd=tmp_path)
    assert (tmp_path / "contact.png").read_bytes().startswith(b"\x89PNG")


def test_binder_s_install_steps_run_the_notebooks(clone, tmp_path):
    planner = environment(tmp_path / "planner")
    output(planner, "-m", "pip", "install", "jupyter-repo2docker==2026.4.0", cwd=tmp_path)
    names = "--user-name", "student", "--user-id", "1000"
    plan = output(planner, "-m", "repo2docker", "--no-build", *names, clone, cwd=tmp_path)
    assert "environment-2epy-2d3-2e11" in plan  # environment.py-3.11, as repo2docker escapes it
    (step,) = re.findall(r"/bin/pip (install .*-r .*binder/requirements.txt.*)", plan)
    assert plan.index("COPY --chown=1000:1000 src/ ") < plan.index(step)  # -e . needs the files

    python = environment(tmp_path / "image")
    output(python, "-m", "pip", *step.replace('"', "").split(), cwd=clone)
    output(python, "-m", "pip", "check", cwd=clone)
    assert " passed" in output(python, "-m", "pytest", "notebooks", cwd=clone)


def test_run_py_recovers_from_a_killed_install_and_opens_the_contents(clone, tmp_path):
    if os.name == "nt":
        pytest.skip("the test stops a process group, which Windows does not have")
    port, log = browser.free_port(), tmp_path / "log"
    options = ["--no-browser", f"--port={port}", "--ip=127.0.0.1", "--IdentityProvider.token=test"]
    places = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}

    def start():
        with log.open("wb") as file:
            command = [sys.executable, clone / "run.py", *options]
            pipes = {"stdout": file, "stderr": file}
            return subprocess.Popen(
                command, env=os.environ | places, start_new_session=True, **pipes
            )

    first = start()
    while first.poll() is None and not list(clone.glob(".venv/lib/*/site-packages/numpy")):
        time.sleep(0.05)
    os.killpg(first.pid, 9)
    first.wait()
    for installs in (True, False):
        server = start()
        try:
            browser.wait_for(f"http://127.0.0.1:{port}/api", server, log, seconds=900)
            assert ("Installing" in log.read_text()) == installs
            assert "/lab/tree/notebooks/contents.ipynb" in log.read_text()
        finally:
            os.killpg(server.pid, 9)
            server.wait()
