"""run.py, with a stand-in for pip."""

import shutil

import pytest

import run


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """The commands that run.py gives, with "venv" for making the environment."""
    for name in ("pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(run.ROOT / name, tmp_path)
    log, python = [], tmp_path / ".venv/python"
    for name, value in {"ROOT": tmp_path, "VENV": python.parent, "PYTHON": python}.items():
        monkeypatch.setattr(run, name, value)
    monkeypatch.setattr(run.subprocess, "call", lambda _: log.append("venv") or python.touch())
    monkeypatch.setattr(run, "works", lambda: True)
    monkeypatch.setattr(run, "call", lambda _, module, *rest: log.append(module) or 0)
    return log


def test_it_installs_once_for_each_list_and_again_when_a_list_changes(calls):
    for arguments in ([], [], ["test"], ["test", "-k", "mesh"], ["html"]):
        run.main(arguments)
    assert calls == [
        "venv",
        "pip",
        "jupyterlab",
        "jupyterlab",
        "pip",
        "pytest",
        "pytest",
        "tools.pages",
    ]
    (run.ROOT / "requirements.txt").write_text("numpy")
    run.main([])
    assert calls[-2:] == ["pip", "jupyterlab"]


def test_an_interrupted_install_is_started_afresh(calls, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="same command again"):
        patch.setattr(run, "call", lambda *_: (run.VENV / "half").touch() or 1)
        run.main([])
    run.main([])
    assert calls == ["venv", "venv", "pip", "jupyterlab"] and not (run.VENV / "half").exists()


@pytest.mark.parametrize(("arguments", "status"), [(["tset"], 2), (["--help"], 0)])
def test_help_and_a_mistyped_command_install_nothing(calls, arguments, status):
    with pytest.raises(SystemExit) as caught:
        run.main(arguments)
    assert caught.value.code == status and calls == []
