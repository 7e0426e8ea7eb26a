"""The flag --everything, and nbval on a copy of the course that holds nobody's work."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from nbval.plugin import IPyNbFile

from tools import browser, build, sources

COPY = "CRLIB_TEST_NOTEBOOKS"  # the variable through which xdist's workers find the copy


def pytest_addoption(parser):
    parser.addoption(
        "--everything",
        action="store_true",
        help="also run the slow tests and those that install packages, and insist on a browser",
    )


def pytest_sessionstart(session):
    os.environ.pop("JPY_SESSION_NAME", None)  # even if JupyterLab called us, it shows no output
    if not hasattr(session.config, "workerinput"):
        folder = TemporaryDirectory(ignore_cleanup_errors=True)
        session.config.add_cleanup(folder.cleanup)
        os.environ[COPY] = str(Path(folder.name).resolve() / "notebooks")
        try:
            build.copy_as_built(Path(os.environ[COPY]))
        except sources.SourceError as error:
            raise pytest.UsageError(str(error)) from None


class Course(pytest.Directory):
    """Stands for notebooks/. To test a file that is really there, name it."""

    def collect(self):
        copy = Path(os.environ[COPY])
        for path in sorted(copy.rglob("*.ipynb")):
            name = path.relative_to(copy.parent).as_posix()
            notebook = IPyNbFile.from_parent(self, path=path, nodeid=name)
            if path.parent.name == "solutions":  # the exercises' tests run their code too
                notebook.add_marker("slow")
            yield notebook


def pytest_collect_directory(path, parent):
    named = [Path(argument.split("::")[0]).resolve() for argument in parent.config.args]
    if path == sources.NOTEBOOKS and not any(path in file.parents for file in named):
        return Course.from_parent(parent, path=path)


def pytest_ignore_collect(collection_path):
    """Doctest would import the released program, which is a script."""
    return collection_path.name == "program.py" or None


def pytest_collection_modifyitems(config, items):
    # The browser's tests take longest, so they start first.
    items.sort(key=lambda item: "chromium" not in getattr(item, "fixturenames", ()))
    if not config.getoption("--everything"):
        for item in items:
            if item.get_closest_marker("slow"):
                item.add_marker(pytest.mark.skip("slow; pass --everything to run it"))


@pytest.fixture(scope="session")
def as_built():
    """The copy of the course; tests only read it."""
    return Path(os.environ[COPY])


@pytest.fixture(scope="session")
def chromium(pytestconfig):
    if not browser.chromium():
        stop = pytest.fail if pytestconfig.getoption("--everything") else pytest.skip
        stop("no Chromium or Chrome is on the PATH; install one, or name it in CHROMIUM")
