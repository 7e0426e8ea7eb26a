"""Replacing a generated file without losing what someone has done to it.

A generated file holds a digest of its own text, so any later change shows. A changed file is kept
beside the new one, as NAME-kept-1, NAME-kept-2 and so on.
"""

import hashlib
import re
import shutil
from itertools import count
from pathlib import Path

from crlib.files import atomic

BLANK = "as-built-sha256:"
"""Put this once into a text, where it does no harm, and `stamped` adds the digest."""

_STAMP = re.compile(BLANK + "[0-9a-f]*")


def stamped(text: str) -> str:
    digest = hashlib.sha256(_STAMP.sub(BLANK, text).encode()).hexdigest()
    return _STAMP.sub(BLANK + digest, text)


def untouched(data: bytes) -> str | None:
    """The text of a file that is as it was generated, apart from its line ends; else None."""
    text = data.decode(errors="replace").replace("\r\n", "\n")
    return text if BLANK in text and stamped(text) == text else None


def is_kept(path: Path) -> bool:
    return re.search(r"-kept-\d+$", path.stem) is not None


def replace(path: Path, text: str) -> bool:
    """Write a stamped text, unless the file has it already. Return whether it was written."""
    if path.exists():
        before = untouched(path.read_bytes())
        if before == text:
            return False
        if before is None:
            names = (path.with_stem(f"{path.stem}-kept-{number}") for number in count(1))
            kept = shutil.copy2(path, next(name for name in names if not name.exists()))
            print(f"Your version of {path.name} is kept as {kept}")
    path.parent.mkdir(parents=True, exist_ok=True)
    atomic.write(path, [path.suffix], lambda draft: draft.write_bytes(text.encode()))
    return True
