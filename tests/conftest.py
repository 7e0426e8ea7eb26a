import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--everything",
        action="store_true",
        help="also run the tests that download and install packages, and insist on a browser",
    )


def pytest_runtest_setup(item):
    if item.get_closest_marker("installs") and not item.config.getoption("--everything"):
        pytest.skip("it downloads and installs packages; pass --everything to run it")
