"""The crlib of another commit, to be measured in the same run."""

import importlib
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path
from types import ModuleType


def checked_out(commit: str, folder: str) -> ModuleType:
    """Unpack it into a folder, as the package `beside`, and import that."""
    root = Path(__file__).resolve().parents[1]
    archive = subprocess.check_output(["git", "archive", f"{commit}:crlib"], cwd=root)
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(Path(folder, "beside"), filter="data")
    sys.path.append(folder)
    return importlib.import_module("beside")
