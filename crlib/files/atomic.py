"""Writing a file so that a failure leaves the old one as it was."""

import os
import secrets
import shutil
from collections.abc import Callable, Collection
from pathlib import Path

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
    # On Windows, `tempfile` takes a refusal for a name in use, and tries others almost for ever.
    folder = target.parent / f".draft-{secrets.token_hex(8)}"
    try:
        folder.mkdir(0o777 if os.name == "nt" else 0o700)  # there, the file would keep that mode
    except OSError as error:
        reason = f"cannot write {given}: its folder takes no new file ({error.strerror})"
        raise OSError(error.errno, reason) from error
    try:
        draft = folder / given.name
        writer(draft)
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
    return given
