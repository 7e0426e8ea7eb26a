"""Bringing the book's folder up to date, without losing anything of its owner's.

A page holds its own digest, but a font cannot. So a list in the folder has the digest of each file
that was written there. It also tells which files the next book no longer needs.
"""

import hashlib
import json
import shutil
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

from crlib.files import atomic

from .. import keeping
from .typesetting import ASSETS

_LIST = f"{ASSETS}/as-built.json"


def update(folder: Path, files: dict[str, bytes], solutions: bool) -> None:
    digests = {name: _digest(data) for name, data in files.items()}
    listing = json.dumps({"files": digests, "list": keeping.BLANK}, indent=1, sort_keys=True)
    files = files | {_LIST: keeping.stamped(listing + "\n").encode()}
    for path in (folder / name for name in files):
        if path.is_dir():
            sys.exit(f"{path} is a folder, where the book needs a file. Move it away.")
        if blocking := [parent for parent in path.parents if parent.is_file()]:
            sys.exit(f"{blocking[0]} is a file, where the book needs a folder. Move it away.")
    before = _listed(folder)

    def ours(name: str) -> bool:
        data = (folder / name).read_bytes()
        return _digest(data) == before.get(name) or keeping.untouched(data) is not None

    for name, data in files.items():
        if (path := folder / name).exists():
            if _digest(path.read_bytes()) == _digest(data):
                continue
            if not ours(name):
                _keep(path)
        _write(path, data)
    old = {*before, *(() if solutions else _solutions(folder, "*.html"))}
    for name in sorted(old - set(files)):
        if (path := folder / name).is_file() and ours(name):
            path.unlink()
            with suppress(OSError):  # it is not empty
                path.parent.rmdir()
        elif path.is_file() and name in before:
            print(f"{path} is no longer part of the book. You have changed it, so it stays.")
    if not solutions and (left := _solutions(folder, "*")):
        print(f"Look before you publish: these are yours, and were kept: {', '.join(left)}.")


def _solutions(folder: Path, pattern: str) -> list[str]:
    paths = (folder / "solutions").rglob(pattern)
    return sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file())


def _listed(folder: Path) -> dict[str, str]:
    path = folder / _LIST
    text = keeping.untouched(path.read_bytes()) if path.is_file() else None
    return dict(json.loads(text)["files"]) if text else {}


def _digest(data: bytes) -> str:
    """Git may change the line ends of a site that it carries."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def _keep(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}-kept-{number}") for number in count(1))
    kept = next(name for name in names if not name.exists())
    shutil.copy2(path, kept)
    print(f"Your version of {path.name} is kept as {kept}")


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    atomic.write(path, [path.suffix.lower()], lambda draft: draft.write_bytes(data))
