"""Reading a chapter is no edit.

JupyterLab writes the kernel's details into a notebook that it opens. It would then ask to save the
file, or save it unasked, and git would refuse to update it. So a built notebook has these details
in the browser, and not on the disk.
"""

import platform
from typing import Any

_DETAILS = {
    "codemirror_mode": {"name": "ipython", "version": 3},
    "file_extension": ".py",
    "mimetype": "text/x-python",
    "nbconvert_exporter": "python",
    "version": platform.python_version(),
}


def add(metadata: dict[str, Any]) -> None:
    if "crlib" in metadata:
        metadata["language_info"] = _DETAILS | metadata.get("language_info", {})


def drop(metadata: dict[str, Any]) -> None:
    if "crlib" in metadata:
        for name in _DETAILS:
            metadata.get("language_info", {}).pop(name, None)
