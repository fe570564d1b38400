"""Drafting a feed file for a new layout. Every guess is listed for its reader to settle."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.feeds.formats.cells import as_toml, quoted
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.guessing import Guess, GuessedRecord, guess_table, toml_text
from pipeline.feeds.layouts.profile import likeliest_tables
from pipeline.settings import Settings

Paragraph = list[str]


def draft_feed(path: Path, settings: Settings, encoding: str | None = None) -> str:
    """The text of a feed file. Sheets with different headers each get their own records."""
    with open_sheets(path, encoding, settings.limits) as sheets:
        alike: dict[tuple[str, ...], list[Table]] = {}
        for table in likeliest_tables(sheets, settings.limits):
            alike.setdefault(tuple(table.header), []).append(table)
        guesses = [guess_table(tables[0], path.stem, settings) for tables in alike.values()]
    several = len(guesses) > 1
    points = [
        f"  {toml_text(f'sheet {quoted(guess.table.sheet.name)}, ' * several + point)},"
        for guess in guesses
        for point in guess.undecided
    ]
    conventions = next((guess.conventions for guess in guesses if guess.conventions), [])
    head = [f"title = {toml_text(f'Files like {path.name}')}", *conventions]
    paragraphs = [head + ([f"encoding = {toml_text(encoding)}"] if encoding else [])]
    if points:
        advice = "# Settle each point, then delete this list. Until then no file is loaded."
        paragraphs.append([advice, "undecided = [", *points, "]"])
    for guess, tables in zip(guesses, alike.values(), strict=True):
        paragraphs += _for_sheets(guess, tables) if several else _for_one_table(guess)
    return "\n".join("".join(filter(str.isprintable, line)) for part in paragraphs for line in (*part, ""))


def _for_one_table(guess: Guess) -> list[Paragraph]:
    advice = "# The other columns. Without --feed, a file with yet more is not taken for this feed."
    paragraphs = [[advice, "unused = [", *(f"  {line}" for line in _unused(guess)), "]"]]
    if guess.shared:
        paragraphs.append(["[columns]", *(f"{name} = {source}" for name, source in guess.shared.items())])
    return paragraphs + [_record(record, {}) for record in guess.records]


def _for_sheets(guess: Guess, tables: Sequence[Table]) -> list[Paragraph]:
    names = f"[{', '.join(as_toml(table.sheet.name.strip()) for table in tables)}]"
    *records, last = (_record(record, guess.shared, names) for record in guess.records)
    return [*records, last + [f"# Not used: {line}" for line in _unused(guess)]]


def _unused(guess: Guess) -> list[str]:
    return [
        f"{toml_text(column.title)}, # {', '.join(map(quoted, column.examples)) or 'empty'}"
        for column in guess.columns
        if column.at not in guess.taken
    ]


def _record(record: GuessedRecord, shared: Mapping[str, str], sheets: str = "") -> Paragraph:
    lines = ["[[records]]", f'type = "{record.type}"']
    if sheets:
        lines.append(f"sheet = {sheets}")
    if record.where:
        lines.append(f"where = [{record.where}]")
    return lines + [f"columns.{name} = {source}" for name, source in {**shared, **record.sources}.items()]
