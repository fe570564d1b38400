"""Writing down how a file is understood, as a feed file for its reader to settle and to edit."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.feeds.formats.cells import as_toml, quoted
from pipeline.feeds.formats.files import name_of, open_sheets
from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.catalog import STANDARD, find_feed
from pipeline.feeds.layouts.layout import TableLayout
from pipeline.feeds.layouts.profile import likeliest_tables, profiles
from pipeline.feeds.layouts.writing import feed_text, toml_text
from pipeline.feeds.questions import Interview
from pipeline.feeds.understanding.guessing import Guess, GuessedRecord, bare_workspace, guess_of, point_of
from pipeline.feeds.understanding.sheets import understand_sheets
from pipeline.settings import Settings

Paragraph = list[str]


def draft_feed(path: Path, settings: Settings, encoding: str | None = None) -> str:
    """The text of a feed file. Sheets with different headers each get their own records.

    Records describe a table as it stands. One that is drawn in another way gets `tables`.
    """
    title, interview = f"Files like {name_of(path)}", Interview()
    with open_sheets(path, encoding, settings.limits) as sheets:
        visible = [sheet for sheet in sheets if not sheet.unread]
        found = understand_sheets(visible, find_feed(settings, STANDARD), bare_workspace(settings), interview)
        drawn = any(
            not each.tidy.layout.is_plain
            or each.tidy.layout.once_per
            or each.tidy.layout.year_to_date
            or each.titles != list(each.table.header)
            for each in found.tables
            if each.tidy.layout.records
        )
        if found.matches and (drawn or any(each.only for each in found.layouts)):
            return _with_tables(title, encoding, found.layouts, interview)
        alike = [[table.table for table in tables] for _, tables in found.understood]
        guesses = [guess_of(understood) for understood, _ in found.understood]
        if not guesses:
            alike = [[table] for table in likeliest_tables(sheets, settings.limits)[:1]]
            guesses = [_blank(tables[0]) for tables in alike]
    several = len(guesses) > 1
    points = [
        f"sheet {quoted(guess.table.sheet.name)}, " * several + point
        for guess in guesses
        for point in guess.undecided
    ]
    conventions = next((guess.conventions for guess in guesses if guess.conventions), [])
    head = [f"title = {toml_text(title)}", *conventions]
    paragraphs = [head + ([f"encoding = {toml_text(encoding)}"] if encoding else [])]
    paragraphs += [_undecided(points)] if points else []
    for guess, tables in zip(guesses, alike, strict=True):
        paragraphs += _for_sheets(guess, tables) if several else _for_one_table(guess)
    return "\n".join("".join(filter(str.isprintable, line)) for part in paragraphs for line in (*part, ""))


def _with_tables(title: str, encoding: str | None, layouts: Sequence[TableLayout], asked: Interview) -> str:
    tables = [each.lasting.model_dump(mode="json", exclude_defaults=True) for each in layouts]
    head = {"title": title, "encoding": encoding}
    points = _undecided([point_of(question) for question in asked.open.values()])
    return "\n".join([feed_text(head), *points, "", feed_text({"tables": tables})])


def _undecided(points: Sequence[str]) -> Paragraph:
    advice = "# Settle each point, then delete this list. Until then no file is loaded."
    return [advice, "undecided = [", *(f"  {toml_text(point)}," for point in points), "]"] if points else []


def _blank(table: Table) -> Guess:
    """For a table of which nothing was understood."""
    point = "No column was found to hold dates. Give the record's type, and the title of each field's column."
    return Guess(table, profiles(table), undecided=[point], records=[GuessedRecord("usage", {})])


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
