"""A table's dates, held against those that would come next."""

from datetime import date
from functools import partial

from pipeline.feeds.layouts.layout import TableLayout
from pipeline.feeds.layouts.shape import FILE_NAME, TITLE, Shape
from pipeline.feeds.reshaping.context import stated
from pipeline.feeds.understanding.checks.trial import Trial
from pipeline.feeds.values import looks
from pipeline.feeds.values.dates import date_signs
from pipeline.feeds.values.notation import ORDERS
from pipeline.periods import Period

_A_MONTH = 31  # days


def order(trial: Trial) -> None:
    """A kept order of day and month is asked about again if only the other gives days that run on."""
    interview, workspace = trial.study.interview, trial.study.workspace
    kept, cells = (
        interview.kept.get("date-order"),
        [c for column in trial.columns("date") for c in column.distinct],
    )
    if kept not in ORDERS or not cells or any(set(ORDERS) & set(date_signs(c)) for c in cells):
        return

    def days(month_first: bool) -> list[date]:
        return sorted(
            when.day for when in map(partial(looks.any_date_in, month_first=month_first), cells) if when
        )

    own, other = days(kept == "month-first"), days(kept != "month-first")
    if own == other or other[-1] > workspace.today or (other[-1] - other[0]).days > _A_MONTH:
        return
    scattered = (own[-1] - own[0]).days >= 28 and any(day.day > 1 for day in own)
    stored = trial.stored(12, 12)["day"].dt.date
    follows = len(stored) and own[0] < max(stored) < other[0] and own[0] not in set(stored)
    if scattered or follows or own[-1] > workspace.today:
        interview.forget("date-order")


def stale_title(trial: Trial) -> TableLayout | None:
    """A title that names a stored month, above figures that all differ from that month's, may be old."""
    block, context = trial.drawn.tidy.block, trial.layout.context
    name = next((each for each in ("period", "month") if context.get(each) == TITLE), None)
    if not name or not trial.alone or trial.record.table != "usage" or trial.flying.empty:
        return None
    _, own, stored = trial.beside_stored()
    changed = ((own - stored).abs() > 1e-6).sum()
    titled = Period.parse(stated(block, trial.layout, name)[0])
    named = stated(block, Shape.model_validate({"context": {name: FILE_NAME}}), name)[0]
    other = Period.parse(named) if named and named != str(titled) else None
    if not changed or changed < (0.5 if other else 0.9) * len(own) or (not other and (named or changed < 3)):
        return None
    later = other or titled + 1
    if later.first_day > trial.study.workspace.today:
        return None
    but = f", but the file's name says {other.title}" if other else ""
    text = f"its title says {titled.title}{but}. That month is stored, with other figures. Which month is it?"
    outcomes = {str(later): (f"{later.title}.", trial.changed(context=context | {name: str(later)}).layout)}
    sure = other and changed == len(own) > 1
    as_it_is = f"{titled.title}: it corrects that month."
    return trial.ask(
        "title", text, as_it_is, outcomes, str(later) if sure else None, lasting=False, quotes_stored=True
    )
