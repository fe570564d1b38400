"""Notes on logs that have thinned out, as the stored review found them."""

from collections.abc import Iterator

from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality.note import Note, group_name
from pipeline.store.reviewing import reviews
from pipeline.text import percent


def thinned_logs(snapshot: Snapshot, period: Period) -> Iterator[Note]:
    """A note is pressing in the period that first shows it."""
    stored = reviews.current(snapshot.connection, period.every)
    latest = max((each for each in stored if each <= period), default=None)
    if latest is None or not (found := _thinned(snapshot, stored[latest].id)):
        return
    before = _thinned(snapshot, stored[latest - 1].id) if latest - 1 in stored else {}
    for (fleet, operator, kind), share in found.items():
        text = (
            f"{group_name(fleet, operator)}: the log of {snapshot.settings.label(kind)} has thinned out. "
            f"It has {percent(1 - share)} fewer reports for the flying than it used to, across most "
            "chapters. Ask whether everything is still written up and sent. Until then, each chapter is "
            "held against the rest of the log."
        )
        yield Note(fleet, "A log is thinning out", text, (fleet, operator, kind) not in before)


def _thinned(snapshot: Snapshot, review_id: int) -> dict[tuple[str, str, str], float]:
    figures = reviews.figures(snapshot.connection, review_id)
    names = ("fleet", "operator", "kind", "tail", "thinned_to")
    rows = zip(*(figures.get(name, ()) for name in names), strict=False)
    return {
        (fleet, operator, kind): share for fleet, operator, kind, tail, share in rows if share and not tail
    }
