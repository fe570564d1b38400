"""Loading files, listing the loads, and taking one back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, fields
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline import feeds
from pipeline.errors import InputError, Remedy
from pipeline.feeds import Loaded
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.told import Told
from pipeline.feeds.loads.intake import load_file, rehearsal
from pipeline.feeds.loads.new_load import Progress
from pipeline.feeds.settling.row_changes import RowChange
from pipeline.service import layouts
from pipeline.service.answers import Ask, answering, answers_of, type_of, uses_of, values_of
from pipeline.service.context import Context
from pipeline.settings import database_url
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import validated
from pipeline.store import Connection, open_database, stamps
from pipeline.store.loading import changes, journal
from pipeline.text import count

Outcome = Loaded | InputError


@dataclass(frozen=True)
class PastLoad:
    load: int
    loaded_at: datetime
    file: str
    feed: str
    added: int
    unchanged: int
    corrected: int
    set_aside: int
    notes: Sequence[str]
    withdrawn: bool
    sent_by: str | None = None
    source: str = ""
    summary: str | None = None
    removed: int = 0


def ingest_files(
    context: Context,
    files: Sequence[Path | str],
    *,
    feed: str | None = None,
    dry_run: bool = False,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    period: str | None = None,
    answer: Mapping[str, str] | Sequence[str] = (),
    accept: bool = False,
    replace: bool = False,
    as_: str | None = None,
    use: Mapping[str, str] | Sequence[str] = (),
    only: Mapping[str, str | Sequence[str]] | Sequence[str] = (),
    layout: Layout | None = None,
    source: str | None = None,
    sent_by: str | None = None,
    ask: Ask | None = None,
    check: Callable[[Connection, Loaded], None] = lambda *_: None,
    progress: Callable[[Path], AbstractContextManager[Progress | None]] = lambda _: nullcontext(),
    done: Callable[[Outcome], None] = lambda _: None,
) -> list[Outcome]:
    """For each file in the order given, its load or why it was refused. A refused file stops no other.

    `as_` is the type of record that they hold, `use` gives fields their columns, and `only` names the values
    of the rows that count. A `layout` says it all. `source` names the one that they continue, or start.

    `ask` is put each question that `answer` leaves open; without it the outcome is OpenQuestions. `check` may
    refuse a load before it is committed. `progress` is entered around each load, and `done` hears its end.
    """
    options = {"date_order": date_order, "decimal": decimal, "encoding": encoding, "period": period}
    conventions = validated(Conventions, options, "The options")
    paths = [Path(file) for file in files]
    order = feeds.registers_first(context.settings, paths)
    outcomes: dict[int, Outcome] = {}
    answers, overruled = answers_of(answer), (type_of(as_), uses_of(use), values_of(only), layout)
    asked_on: dict[Path, object] = {}
    with _transactions(context, dry_run) as transaction:

        def load(path: Path, said: Mapping[str, str]) -> Loaded:
            with transaction() as connection, progress(path) as advance:
                if ask:  # if the records have changed while a person thought, the questions are put again
                    stamp = stamps.of_records(connection)
                    said, asked_on[path] = said if asked_on.get(path) == stamp else answers, stamp
                told = Told(said, accept, replace, *overruled, source, sent_by)
                return load_file(
                    connection,
                    context.settings,
                    path,
                    context.now(),
                    feed,
                    dry_run,
                    advance,
                    conventions,
                    told,
                    partial(check, connection),
                )

        for number, path in sorted(enumerate(paths), key=lambda entry: order.index(entry[1])):
            try:
                outcomes[number] = answering(partial(load, path), answers, ask)
            except InputError as error:
                outcomes[number] = error
            done(outcomes[number])
    return [outcomes[number] for number in sorted(outcomes)]


def loads(context: Context) -> list[PastLoad]:
    """The files that were loaded, oldest first."""
    with context.database.read() as connection:
        entries = journal.list_loads(connection)
    stored = [field.name for field in fields(PastLoad) if field.name not in ("load", "withdrawn")]
    return [
        PastLoad(
            entry["id"], **{name: entry[name] for name in stored}, withdrawn=entry["withdrawn_at"] is not None
        )
        for entry in entries
    ]


def changes_of(context: Context, load: int) -> list[RowChange]:
    """The stored rows that a load changed and removed."""
    with context.database.read() as connection:
        return [RowChange(**each) for each in changes.kept(connection, load)]


def withdraw(context: Context, load: int | str | Path, forget_layout: bool = False) -> list[str]:
    """Take back a load, by its number or the name of its file. Gives sentences on what happened."""
    number = str(load)
    if not (isinstance(load, int) or (number.isascii() and number.isdigit())):
        with context.database.read() as connection:
            found = journal.list_loads(connection, file=Path(load).name, withdrawn_at=None)
        if len(found) != 1:
            raise InputError(
                f"'{load}' is the file of {count(len(found), 'load')}.",
                Remedy("Give a number from: {}", "loads"),
            )
        number = found[0]["id"]
    told = feeds.withdraw(context.database, context.settings, int(number), now=context.now())
    return [*told, *(layouts.forget_layout(context, int(number)) if forget_layout else ())]


@contextmanager
def _transactions(
    context: Context, dry_run: bool
) -> Iterator[Callable[[], AbstractContextManager[Connection]]]:
    """One for each file. The files of a dry run share one that is undone, and leave no database behind."""
    if not dry_run:
        yield partial(context.database.write, "loads")
        return
    url = database_url(context.settings.database, context.settings.folder)
    with ExitStack() as stack:
        if url.startswith("sqlite:///") and not Path(url.removeprefix("sqlite:///")).exists():
            file = Path(stack.enter_context(TemporaryDirectory())) / "dry-run.db"
            scratch = context.settings.model_copy(update={"database": str(file)})
            database = stack.enter_context(open_database(scratch))
        else:
            database = context.database
        rehearsed = stack.enter_context(rehearsal(database))
        yield lambda: nullcontext(rehearsed)
