"""The XML parts of a packed workbook: read in pieces of bounded size, and replaced in a copy."""

import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from tempfile import SpooledTemporaryFile
from typing import IO

from pipeline.feeds.formats.sheet import past_limit
from pipeline.settings.feeds import Limits

BLOCK = 2**20
BYTES_FOR_A_CELL = 32  # the reader holds a sheet as a full rectangle

# A cell is stray if so many empty rows or columns lie between it and the rest.
ROW_GAP, COLUMN_GAP = 1000, 50

_BYTES_FOR_A_LETTER = 6  # as in &quot;
_CELLS_IN_A_PIECE = 8


def pieces(archive: zipfile.ZipFile, name: str, ending: bytes, place: str, limits: Limits) -> Iterator[bytes]:
    """The part, cut only after `ending`, which ends a tag."""
    rest = b""
    with archive.open(name) as part:
        while block := part.read(BLOCK):
            text = rest + block
            cut = text.rfind(ending) + len(ending) if ending in text else 0
            rest = text[cut:]
            untagged = len(rest) - rest.rfind(b"<")
            longest = _BYTES_FOR_A_LETTER * limits.cell_bytes
            if untagged > longest or len(rest) > _CELLS_IN_A_PIECE * longest + BLOCK:
                raise past_limit(place, "a cell's size", "cell_bytes", limits.cell_bytes)
            yield text[:cut]
    yield rest


def require_room(size: int, place: str, limits: Limits) -> None:
    """`size` is the memory that reading would take, in bytes."""
    for setting in ("unpacked_bytes", "workbook_bytes"):
        if size > getattr(limits, setting):
            raise past_limit(place, "its unpacked size in bytes", setting, getattr(limits, setting))


def scratch() -> IO[bytes]:
    return SpooledTemporaryFile(16 * BLOCK)


def copy_with(archive: zipfile.ZipFile, changed: Mapping[str, Callable[[], Iterable[bytes]]]) -> IO[bytes]:
    copy = scratch()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            with target.open(name, "w") as part:
                if name in changed:
                    part.writelines(changed[name]())
                else:
                    with archive.open(name) as original:
                        shutil.copyfileobj(original, part)
    return copy
