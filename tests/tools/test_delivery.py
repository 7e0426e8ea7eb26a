"""Installing outside the checkout: a wheel, a git URL, Binder's steps, a hub, and run.py itself."""

import os
import re
import shutil
import subprocess
import sys
import time
from itertools import product
from urllib.parse import quote

import pytest
import second_day
from helpers import ROOT, commit, output

from tools import browser, hub

pytestmark = pytest.mark.slow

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


def environment(folder):
    output(sys.executable, "-m", "venv", folder, cwd=folder.parent)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


@pytest.fixture
def clone(tmp_path):
    """A repository of its own with the project's files, in a folder with a space in its name."""
    folder, root = tmp_path / "my course", ROOT
    for name in output("git", "ls-files", "-co", "--exclude-standard", cwd=root).splitlines():
        if (root / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, folder / name)
    commit(folder)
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


def test_binder_s_install_steps_run_the_notebooks(clone, tmp_path, chromium):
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
    (landing,) = re.findall(r"urlpath=(\S+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    with (
        browser.jupyter([python, "-m", "jupyterlab"], clone, tmp_path / "home") as server,
        browser.visitor(*server) as lab,
    ):
        assert lab.visit(f"/{landing}") == "notebooks/contents.ipynb"
        second_day.answer_save_and_come_back(lab, "notebooks/")
    assert " passed" in output(python, "-m", "pytest", "notebooks", cwd=clone)


def test_a_hub_as_the_manual_says_with_a_reset_and_an_update(clone, tmp_path, chromium):
    manual, python = hub.MANUAL.read_text(encoding="utf-8"), environment(tmp_path / "env")
    (install,) = re.findall(r"`pip (install -r .*?)`", manual)
    pins = re.findall(
        r"^\S*(?:hub|proxy)==.*", (ROOT / "benchmarks/requirements.txt").read_text(), re.M
    )
    output(python, "-m", "pip", *install.split(), *pins, cwd=clone)
    course = clone.rename(tmp_path / "REPOSITORY")
    (link,) = re.findall(r"https://HUB/hub/user-redirect(\S+)", manual)
    link = link.replace("https://github.com/OWNER/REPOSITORY", quote(course.as_uri()))
    own, name = tmp_path / "hub/student/REPOSITORY/notebooks", second_day.CHAPTER

    with hub.running(python, tmp_path / "hub") as server:
        server.enrol("student")
        with server.visitor("student") as lab:
            assert lab.visit(link) == "REPOSITORY/notebooks/contents.ipynb"
            second_day.answer_save_and_come_back(lab, "REPOSITORY/notebooks/")

            # The lecturer changes the chapter. The student's version stays whole.
            answered, newer = (own / name).read_bytes(), course / "notebooks" / name
            newer.write_bytes(newer.read_bytes().replace(b"rubber string", b"rubber band"))
            commit(course)
            lab.visit(link)
            assert (own / name).read_bytes() == answered

            (own / name).rename(own / "mine.ipynb")
            lab.visit(link)
            assert (own / name).read_bytes() == newer.read_bytes()
            assert (own / "mine.ipynb").read_bytes() == answered
            lab.open(f"REPOSITORY/notebooks/{name}")
            second_day.assert_still(lab)


def test_run_py_from_a_killed_install_to_the_second_day(clone, tmp_path, chromium):
    if os.name == "nt":
        pytest.skip("the test stops a process group, which Windows does not have")
    run, home = [sys.executable, clone / "run.py"], tmp_path / "home"
    first = subprocess.Popen([*run, "fresh"], start_new_session=True, stdout=subprocess.DEVNULL)
    while first.poll() is None and not list(clone.glob(".venv/lib/*/site-packages/numpy")):
        time.sleep(0.05)
    os.killpg(first.pid, 9)
    first.wait()
    for installs in (True, False):
        with browser.jupyter(run, tmp_path, home) as server, browser.visitor(*server) as lab:
            assert ("Installing" in (home / "log").read_text()) == installs
            assert lab.visit("/") == "notebooks/contents.ipynb"
            if installs:
                second_day.answer_save_and_come_back(lab, "notebooks/")

    # The README's second command, after more that students leave behind.
    (clone / "notebooks/03_active_set.ipynb").unlink()
    (clone / "notebooks/test_mine.py").write_text("raise SystemExit('a script of my own')")
    shutil.copy(clone / "notebooks" / second_day.CHAPTER, clone / "notebooks/Untitled.ipynb")
    assert " passed" in output(*run, "test", cwd=tmp_path)
    output(*run, "fresh", cwd=tmp_path)
    assert output("git", "diff", "--stat", cwd=clone) == ""
    assert b"np.sqrt(1 - c)" in (clone / "notebooks/00_obstacle_problem-kept-1.ipynb").read_bytes()


def test_every_package_has_a_wheel_for_every_python_and_system(tmp_path):
    """pip reads markers for the machine that it runs on, so uv resolves for the others."""
    python = environment(tmp_path / "env")
    output(python, "-m", "pip", "install", "uv==0.13.15", cwd=tmp_path)
    for system in ("manylinux_2_28", "apple-darwin", "pc-windows-msvc"):
        for processor, minor in product(("x86_64", "aarch64"), range(11, 16)):
            if (system, processor, minor) != ("pc-windows-msvc", "aarch64", 11):
                target = f"--python-platform={processor}-{system}", f"--python-version=3.{minor}"
                command = "-m", "uv", "pip", "compile", "--only-binary=:all:", f"--python={python}"
                lists = "requirements-dev.txt", "requirements-book.txt", "pyproject.toml"
                resolved = output(python, *command, *target, *lists, cwd=ROOT)
                assert "numpy==" in resolved and ("h5py==" in resolved) == (minor < 15)
