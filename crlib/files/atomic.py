"""Writing a file so that a failure leaves the old one as it was."""

import os
import shutil
from collections.abc import Callable, Collection
from pathlib import Path
from tempfile import TemporaryDirectory

FilePath = str | os.PathLike[str]


def write(path: FilePath, suffixes: Collection[str], writer: Callable[[Path], object]) -> Path:
    """Let `writer` fill a draft of the same name, then put the draft in the file's place."""
    given = Path(path).expanduser()
    if given.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {given}: the name must end in {' or '.join(suffixes)}")
    target = given.resolve()  # a link stays a link
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {given}: there is no folder {given.parent}")
    if target.is_dir():
        raise ValueError(f"cannot write {given}: it is a folder")
    with TemporaryDirectory(prefix=".draft-", dir=target.parent) as folder:
        draft = Path(folder) / given.name
        writer(draft)
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    return given
