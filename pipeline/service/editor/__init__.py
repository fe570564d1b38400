"""The layout editor: a file as its layout reads it, as a form, and the layout that a changed form gives.

It keeps nothing. The layout travels with the form, until a person hands it to the file.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from pydantic import ValidationError

from pipeline.errors import FleetrelError
from pipeline.feeds.layouts.layout import Layout, in_order
from pipeline.feeds.layouts.told import Told
from pipeline.feeds.loads.known import workspace_of
from pipeline.feeds.loads.opening import Opened, open_for_feed
from pipeline.feeds.questions import Interview
from pipeline.feeds.settling.change import Change
from pipeline.jobs.inbox import queue
from pipeline.service.answers import type_of, uses_of, values_of
from pipeline.service.context import Context
from pipeline.service.editor import columns, filters, shape
from pipeline.service.editor.outcome import Outcome, outcome_of
from pipeline.service.editor.place import Form, Place, Values, places_of
from pipeline.service.uploads import pending
from pipeline.service.uploads.reading import Read, read_upload
from pipeline.service.users import Account
from pipeline.settings.feeds import Conventions

CONVENTIONS = ("date_order", "decimal", "period")
_PARTS = (filters, columns, shape)  # a later one may undo what an earlier one did


@dataclass(frozen=True)
class Editor:
    layout: Layout
    tables: Sequence[str]  # their names
    table: int
    record: int
    values: Values  # of the form's fields
    columns: columns.View
    filters: filters.View
    shape: shape.View
    outcome: Outcome
    doubts: Sequence[str]
    trouble: str = ""  # why the last change was not made


def edit_layout(context: Context, account: Account, file_id: str, values: Values) -> Editor:
    """Of a waiting file. `values` are those of the editor's form, if it has been shown."""
    file, sent = pending.find(context, account, file_id), Form(values, {})
    said, settings = file.options, context.settings
    stated = {name: said[name] for name in Conventions.model_fields if name in said}
    first = said.get("layout") and Layout.model_validate(said["layout"])
    overruled = type_of(said.get("as_")), uses_of(said.get("use", ())), values_of(said.get("only", ()))
    with context.database.read() as connection:
        change = Change(connection, settings, context.now())
        workspace = workspace_of(connection, settings, change.today, file.feed)
        opening = partial(
            open_for_feed, connection, settings, queue.place_of(settings, file), file.feed or None
        )

        def read(layout: Layout | None, table: int, record: int, form: Form | None = None) -> Editor:
            interview = Interview(said.get("answer", {}))
            told = Told(layout=layout) if layout else Told({}, False, False, *overruled, first or None)
            with opening(
                {} if layout else stated, interview, change.today, told=told, refusing=False
            ) as opened:
                places = places_of(opened, interview, workspace)
                place = places[min(table, len(places) - 1)].at_record(record)
                editor = _editor(opened, places, place, change, interview)
                if form is None:
                    return editor
                try:
                    changed, record = _changed(editor.layout, places, place, replace(form, was=editor.values))
                    return read(changed, *_asked_for(form, table, record))
                except (FleetrelError, ValidationError) as error:
                    return replace(editor, trouble=_reason(error))

        layout = Layout.model_validate_json(sent.text("layout")) if sent.text("layout") else None
        return read(layout, sent.number("table"), sent.number("record"), sent if layout else None)


def use_layout(context: Context, account: Account, file_id: str, sent: Values) -> Editor | Read:
    """Hand the layout to the file, in place of all else that was said of it, and give its preview."""
    edited = edit_layout(context, account, file_id, sent)
    if edited.trouble or not edited.outcome.counts["read"]:
        return replace(
            edited,
            trouble=edited.trouble
            or "No row is read in this way. To load nothing, cancel and discard the file.",
        )
    layout = edited.layout.model_dump(mode="json", exclude_defaults=True)
    return read_upload(
        context, account, file_id, dict.fromkeys(("as_", "use", "only", *CONVENTIONS)) | {"layout": layout}
    )


def _editor(
    opened: Opened, places: Sequence[Place], place: Place, change: Change, asked: Interview
) -> Editor:
    layout = opened.layout.model_copy(
        update={"tables": in_order(each.layout for each in places if each.drawn)}
    )
    outcome = outcome_of(opened, place, change, asked)
    views = columns.view(place), filters.view(place), shape.view(place, outcome.fates)
    values: dict[str, Sequence[str]] = {name: [getattr(layout, name) or ""] for name in CONVENTIONS}
    values |= {name: own for view in views for name, own in view.values.items()}
    doubts = [each.text for each in asked.open.values()]
    doubts += [note for match in opened.matches for note in match.problems]
    doubts += [note for match in opened.matches for note in match.notes if note.startswith("Check this")]
    at = next(n for n, each in enumerate(places) if each.is_same(place))
    return Editor(layout, [each.name for each in places], at, place.at, values, *views, outcome, doubts)


def _changed(layout: Layout, places: Sequence[Place], place: Place, form: Form) -> tuple[Layout, int]:
    """And the record to show. Tables with one header change together."""
    new = place
    for part in _PARTS:
        new = part.apply(new, form)
    own = {name: value for name, value in new.layout if value != getattr(place.layout, name)}
    further = form.text("further") and form.changed("header_row")
    tables = [new.layout] * new.is_table
    for each in (each for each in places if each.drawn and (further or not each.is_same(place))):
        follows = each.is_like(place) and not (further or new.apart)
        kept = {"context", "sheets"} if each.layout != place.layout else set()
        tables.append(each.layout.model_copy(update={n: own[n] for n in own.keys() - kept if follows}))
    stated = {name: form.text(name) or None for name in CONVENTIONS}
    whole = layout.model_dump() | stated | {"tables": in_order(tables)}
    return Layout.model_validate(whole), new.at


def _asked_for(form: Form, table: int, record: int) -> tuple[int, int]:
    if form.text("show_table"):
        return form.number("show_table"), 0
    return table, form.number("show_record") if form.text("show_record") else record


def _reason(error: FleetrelError | ValidationError) -> str:
    return (
        error.message
        if isinstance(error, FleetrelError)
        else error.errors()[0]["msg"].removeprefix("Value error, ")
    )
