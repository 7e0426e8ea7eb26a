"""run.py, with a stand-in for pip."""

import ast
import runpy
import shutil
import sys

import pytest
from helpers import ROOT

from tools import launcher as run


def named(words):
    return "trial" if "--dry-run" in words else words[1]


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """The commands that run.py gives, with "venv" for making the environment."""
    for name in ("pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(run.ROOT / name, tmp_path)
    (tmp_path / "requirements-book.txt").write_text("-r requirements.txt")
    shutil.copytree(run.ROOT / "notebooks/source", tmp_path / "notebooks/source")
    log, python = [], tmp_path / ".venv/python"
    for name, value in {"ROOT": tmp_path, "VENV": python.parent, "PYTHON": python}.items():
        monkeypatch.setattr(run, name, value)
    monkeypatch.setattr(run.subprocess, "call", lambda _: log.append("venv") or python.touch())
    monkeypatch.setattr(run, "works", lambda: True)
    monkeypatch.setattr(run, "call", lambda *words: log.append(named(words)) or 0)
    return log


@pytest.fixture
def commands(calls, monkeypatch):
    """The same commands, with all their words."""
    log = []
    monkeypatch.setattr(run, "call", lambda *words: log.append([*map(str, words[1:])]) or 0)
    return log


def test_it_installs_once_for_each_list_and_again_when_a_list_changes(calls):
    for arguments in ([], [], ["test"], ["test", "-k", "mesh"], ["build"]):
        run.main(arguments)
    assert calls == [
        "venv",
        "pip",
        "jupyterlab",
        "jupyterlab",
        "trial",
        "pip",
        "pytest",
        "pytest",
        "tools.build",
    ]
    (run.ROOT / "requirements.txt").write_text("numpy")
    run.main([])
    assert calls[-2:] == ["pip", "jupyterlab"]


@pytest.mark.parametrize(
    ("arguments", "lists"),
    [
        (["lecture", "5"], [""]),
        (["html"], ["-book"]),
        (["lint"], ["-dev"]),
        (["test"], ["-dev"]),
        (["test", "--everything"], ["-dev", "-book"]),
    ],
)
def test_a_command_installs_only_what_it_needs(commands, arguments, lists):
    run.main(arguments)
    installs = [words for words in commands if words[0] == "pip" and "--dry-run" not in words]
    installed = [words[words.index("-r") + 1] for words in installs]
    assert installed == [f"requirements{name}.txt" for name in lists]


@pytest.mark.parametrize("flags", [[], ["--no-solutions"]])
def test_html_passes_on_its_folder_and_its_option(commands, flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "notebooks")
    for arguments, folder in [([], "site"), (["out"], "notebooks/out")]:
        for words in (arguments + flags, flags + arguments):
            run.main(["html", *words])
            assert commands[-1] == ["tools.pages", str(tmp_path / folder), *flags]


@pytest.mark.parametrize("name", ["5", "05", "05_estimators", "notebooks/05_estimators.ipynb"])
def test_a_lecture_is_named_as_for_build_and_its_options_go_to_the_server(commands, name):
    source = run.ROOT / "notebooks/source/05_estimators.md"
    shutil.copy(source, source.with_stem("05_estimators copy"))
    run.main(["lecture", name, "--port", "9000"])
    assert commands[-1][:4] == ["tools.lecture", str(source), "--port", "9000"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("8", "08_project is no lecture"), ("12", "no lecture '12'"), ("", "no lecture ''")],
)
def test_what_is_no_lecture_is_told_before_any_install(calls, name, message):
    with pytest.raises(SystemExit, match=f"{message}.* are: 00_obstacle_problem, .*own_problem.$"):
        run.main(["lecture", name])
    assert calls == []


def test_a_lecture_without_the_sources_says_how_to_get_them(calls):
    shutil.rmtree(run.ROOT / "notebooks/source")
    with pytest.raises(SystemExit, match="git restore"):
        run.main(["lecture", "5"])
    assert calls == []


def test_an_interrupted_install_is_started_afresh(calls, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="same command again"):
        patch.setattr(run, "call", lambda *_: (run.VENV / "half").touch() or 1)
        run.main([])
    run.main([])
    assert calls == ["venv", "venv", "pip", "jupyterlab"] and not (run.VENV / "half").exists()


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["tset"], 2),
        (["html", "--out"], 2),
        (["html", "a", "b"], 2),
        (["lecture"], 2),
        (["lecture", "--no-browser"], 2),
        (["lecture", "5", "6"], 2),
        (["--help"], 0),
    ],
)
def test_help_and_a_mistyped_command_install_nothing(calls, arguments, status):
    with pytest.raises(SystemExit) as caught:
        run.main(arguments)
    assert caught.value.code == status and calls == []


def test_after_the_tests_the_workbook_opens_without_another_install(calls):
    for arguments in (["test"], [], ["fresh", "3"]):
        run.main(arguments)
    assert calls == ["venv", "pip", "pytest", "jupyterlab", "tools.build"]


def test_without_a_network_an_environment_that_works_is_kept(calls, monkeypatch):
    run.main([])
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="as it was"):
        patch.setattr(run, "call", lambda *_: 1)
        run.main(["test"])
    run.main([])
    assert calls == ["venv", "pip", "jupyterlab", "jupyterlab"]


@pytest.mark.parametrize(
    ("name", "version", "bits", "system", "works"),
    [
        ("CPython", 11, 64, "linux-x86_64", True),
        ("CPython", 15, 64, "win-amd64", True),
        ("CPython", 12, 64, "win-arm64", True),
        ("CPython", 11, 64, "win-arm64", False),
        ("CPython", 16, 64, "macosx-11.0-arm64", False),
        ("CPython", 13, 32, "win32", False),
        ("PyPy", 11, 64, "linux-x86_64", False),
    ],
)
def test_a_python_without_wheels_is_told_at_once(calls, name, version, bits, system, works):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run.platform, "python_implementation", lambda: name)
        patch.setattr(run.sysconfig, "get_platform", lambda: system)
        patch.setattr(sys, "version_info", (3, version, 0))
        patch.setattr(sys, "maxsize", 2 ** (bits - 1) - 1)
        if works:
            run.main([])
        else:
            with pytest.raises(SystemExit, match=f"3.11 to 3.15.* {name} 3.{version}.0 in {bits}"):
                run.main([])
    assert run.VENV.exists() == bool(calls) == works


def test_an_old_python_can_read_run_py_and_is_told_at_once():
    ast.parse((ROOT / "run.py").read_text(encoding="ascii"), feature_version=(3, 4))
    with pytest.raises(SystemExit, match="3.11 to 3.15"), pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 10, 0))
        runpy.run_path(ROOT / "run.py", run_name="__main__")
