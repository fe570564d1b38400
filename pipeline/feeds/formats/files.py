"""Opening a file by what it holds, whatever its name says: text, a workbook, or either of them packed."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from pipeline.errors import InputError
from pipeline.feeds.formats.delimited import text_sheet
from pipeline.feeds.formats.json_rows import is_json, json_sheets
from pipeline.feeds.formats.markup import BYTES_FOR_A_BYTE, is_markup, markup_sheets
from pipeline.feeds.formats.parts import BLOCK, require_room, scratch
from pipeline.feeds.formats.sheet import Sheet, past_limit, place_of
from pipeline.feeds.formats.text import Opener
from pipeline.feeds.formats.workbook import workbook_sheets
from pipeline.settings.feeds import Limits

MOST_MEMBERS = 10_000
_GZIP, _ZIP, _OLD_OFFICE = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLES = (
    *(".csv", ".tsv", ".txt", ".dat", ".prn", ".rpt", ".lst", ".json", ".jsonl", ".ndjson"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".zip", ""),
)
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".swp")


def is_temporary(name: str | Path) -> bool:
    """Whether this is the name of an Office lock file, a hidden file or a copy still under way."""
    name = Path(name).name.lower()
    return name.startswith(("~", ".")) or name.endswith(_UNFINISHED) or name in ("thumbs.db", "desktop.ini")


def name_of(path: Path) -> str:
    """A file's name as text that can be stored. Bytes that are not UTF-8 are taken for Windows-1252."""
    raw = path.name.encode(errors="surrogateescape" if os.name == "posix" else "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


@contextmanager
def open_sheets(path: Path, encoding: str | None, limits: Limits) -> Iterator[list[Sheet]]:
    try:
        with ExitStack() as stack:
            yield _sheets(partial(open_file, path), name_of(path), "", 0, encoding, limits, stack)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name_of(path)}: the file is damaged or cut off ({error}). Fetch it again."
        ) from None


def open_file(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the files in it, such as {path / '*.csv'}.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file. Save its content to one first.")
    try:
        return path.open("rb")
    except OSError as error:
        advice = "Check the name, and that no other program has it open."
        raise InputError(f"{path}: cannot be read ({error.strerror}). {advice}") from None


def _sheets(
    opener: Opener, file: str, name: str, member: int, encoding: str | None, limits: Limits, stack: ExitStack
) -> list[Sheet]:
    place = place_of(file, name)
    if _start(opener).startswith(_GZIP + b"\x08"):
        opener = partial(_unpacked, opener, stack)
    start = _start(opener)
    if is_markup(start):
        content = _seekable(opener, place, limits, stack, BYTES_FOR_A_BYTE).read()
        return markup_sheets(content, file, name, member, encoding, limits)
    if is_json(start):
        return json_sheets(opener, file, name, member, encoding, limits)
    if not start.startswith((_ZIP[:3], _OLD_OFFICE[:3])):
        return [text_sheet(opener, file, name, member, encoding, limits)]
    stream = stack.enter_context(opener())
    if not isinstance(stream, io.BufferedReader):  # seeking in a packed stream unpacks it again
        stream = _seekable(opener, place, limits, stack)
    archive = zipfile.ZipFile(stream) if start.startswith(_ZIP[:3]) else None
    if not archive or {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return workbook_sheets(stream, file, name, member, limits)
    if name:
        raise InputError(f"{file}: '{name}' is an archive inside an archive. Unpack it first.")
    tables = _members(archive, file, limits)
    sheets = [
        sheet
        for number, entry in enumerate(tables)
        for sheet in _sheets(
            partial(archive.open, entry), file, entry.filename, number, encoding, limits, stack
        )
    ]
    read = {entry.filename for entry in tables}
    others = (each for each in archive.infolist() if not (each.is_dir() or is_temporary(each.filename)))
    return sheets + [
        Sheet(
            file,
            each.filename,
            lambda *_: iter(()),
            left_out="it is no table" if each.file_size else "it is empty",
        )
        for each in others
        if each.filename not in read
    ]


def _start(opener: Opener) -> bytes:
    with opener() as stream:
        return stream.read(4096)


def _seekable(opener: Opener, place: str, limits: Limits, stack: ExitStack, growth: int = 1) -> IO[bytes]:
    """A copy. Reading it will take `growth` times its size in memory."""
    copy = stack.enter_context(scratch())
    with opener() as stream:
        while block := stream.read(BLOCK):
            copy.write(block)
            require_room(copy.tell() * growth, place, limits)
    copy.seek(0)
    return copy


def _unpacked(opener: Opener, stack: ExitStack) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(fileobj=stack.enter_context(opener())))


def _members(archive: zipfile.ZipFile, file: str, limits: Limits) -> list[zipfile.ZipInfo]:
    """The tables in an archive, by name: where two overlap, the later name restates the earlier."""
    entries = [
        entry
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename)
        if entry.file_size
        and PurePosixPath(entry.filename).suffix.lower() in _TABLES
        and not is_temporary(entry.filename)
    ]
    if sum(entry.file_size for entry in entries) > limits.unpacked_bytes:
        raise past_limit(file, "its unpacked size in bytes", "unpacked_bytes", limits.unpacked_bytes)
    if not 0 < len(entries) <= MOST_MEMBERS:
        raise InputError(f"{file}: an archive must hold from 1 to {MOST_MEMBERS:,} CSV files or workbooks.")
    for entry in entries:
        try:
            archive.open(entry).close()
        except (RuntimeError, OSError):  # a password, damage, or a method of packing that Python lacks
            raise InputError(
                f"{file}: '{entry.filename}' cannot be unpacked here. Unpack it first."
            ) from None
    return entries
