"""What the readers of mesh formats share. Each gives a `Contents`, or raises ValueError."""

from dataclasses import dataclass, field
from pathlib import Path

from .. import limits
from .._support.arrays import Array


@dataclass
class Contents:
    """What a file holds. Cell types have meshio's names, and indices start at 0."""

    points: Array
    blocks: list[tuple[str, Array]]
    groups: list[tuple[str, str, Array]] = field(default_factory=list)  # name, type, cells


def check_size(size: int) -> None:
    if size > limits.max_file_bytes:
        raise limits.SizeLimitError(
            f"{size:,} bytes are past the size limit of {limits.max_file_bytes:,}. "
            f"If your machine has the memory, set crlib.limits.max_file_bytes = {size:_} or more."
        )


def read_bytes(path: Path) -> bytes:
    check_size(path.stat().st_size)
    return path.read_bytes()


def decoded(data: bytes) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16 or a Western code page."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("the file is truncated, or is no text file") from None
        text = data.decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
