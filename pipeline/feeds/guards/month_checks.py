"""What a load has done to the totals of its months, where that needs a person's look."""

from collections.abc import Collection, Iterator

import pandas as pd

from pipeline.errors import Message, Remedy
from pipeline.feeds.settling.loading import Stored
from pipeline.periods import Period
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import resends
from pipeline.text import count, listing

_LARGE_CHANGE = 0.2
_FEW_TWINS, _SHOWN = 2, 6
_CELL = ["month", "fleet", "figure"]


def totals_before(
    connection: Connection, feed: str, months: Collection[int], new_sheets: Collection[int]
) -> "pd.Series[float]":
    """To be called before the change is finished, while the totals of earlier sheets are as they were."""
    totals = resends.month_totals(connection, feed, months)
    return _figures(totals[~totals["sheet_id"].isin(new_sheets)])


def _figures(totals: pd.DataFrame) -> "pd.Series[float]":
    """By month, fleet and figure: hours, cycles, or a kind."""
    flown = totals.melt(["month", "fleet"], ["hours", "cycles"], "figure").dropna()
    totals = totals.groupby(["month", "fleet", "kinds"], as_index=False)[["events"]].sum()
    kinds = totals.assign(figure=totals["kinds"].str.split(";"), value=totals["events"]).explode("figure")
    return (
        pd.concat([flown, kinds.loc[kinds["figure"] != "", [*_CELL, "value"]]])
        .groupby(_CELL)["value"]
        .sum()
        .astype(float)
    )


def large_changes(
    connection: Connection,
    settings: Settings,
    feed: str,
    before: "pd.Series[float]",
    stored: Stored,
    removed: int,
    load_id: int,
) -> list[str]:
    """Rows that are simply new change a total too, and are left out of the comparison."""
    months = before.index.unique("month").tolist()
    tables = [name for name in ("usage", "events") if stored.sizes[name]]
    if not months or not tables:
        return []
    after = _figures(resends.month_totals(connection, feed, months)).reindex(before.index, fill_value=0)
    added = pd.concat(
        [resends.first_versions(connection, name, stored.since[name], months) for name in tables]
    )
    fresh = _figures(added).reindex(before.index, fill_value=0)
    change = after - before - fresh
    if not stored.tally.corrected and not removed:  # a day that is sent again may bring further rows
        change = change.clip(upper=0)
    if removed:  # what was recoded is removed, and added again
        change = change.where(change >= 0, (change + fresh).clip(upper=0))
    large = before[(change.abs() > _LARGE_CHANGE * before + 1e-9) & (before > 0)]
    shown = [
        f"{Period.of_month(month).title}, {fleet}: "
        f"{_label(settings, figure)} from {old:,.10g} to {round(after[month, fleet, figure], 2):,.10g}"
        for (month, fleet, figure), old in zip(large.index.tolist(), large.round(2), strict=True)
    ]
    if not shown:
        return []
    more = f"; and {len(shown) - _SHOWN} more" if len(shown) > _SHOWN else ""
    return [
        Message(
            f"It changes stored totals by over a fifth. {'; '.join(shown[:_SHOWN])}{more}.",
            Remedy("If that is not meant: {}", "withdraw", load_id),
        )
    ]


def _label(settings: Settings, figure: str) -> str:
    return (settings.kinds[figure].label or figure) if figure in settings.kinds else figure


def more_than_flights(
    connection: Connection, settings: Settings, months: Collection[int], new_sheets: Collection[int]
) -> Iterator[str]:
    """Fleets and months of the new sheets with more delays or cancellations than cycles."""
    totals = resends.month_totals(connection, None, resends.months_with_both(connection, months))
    totals = totals[totals["grain"] <= 1]
    fleets = totals.groupby(["month", "fleet"])[["events", "cycles"]].sum(min_count=1)
    if not (fleets["events"] > fleets["cycles"]).any():
        return
    figures = _figures(totals).unstack("figure")
    own = totals[totals["sheet_id"].isin(new_sheets)]
    figures = figures[figures.index.isin(pd.MultiIndex.from_frame(own[["month", "fleet"]]))]
    for kind in (kind for kind in ("delay", "cancellation") if kind in figures and "cycles" in figures):
        over = figures[figures[kind] > figures["cycles"]]
        if len(over):
            (month, fleet), first = over.index[0], over.iloc[0]
            others = f" So it is in {count(len(over) - 1, 'further case')}." if len(over) > 1 else ""
            yield (
                f"{fleet} now has more {_label(settings, kind)} than flights in "
                f"{Period.of_month(month).title}: "
                f"{first[kind]:,.0f} against {first['cycles']:,.0f}.{others} Check whether flying is "
                "missing, or "
                "whether minutes were taken for counts."
            )


def sent_by_other_feeds(
    connection: Connection, feed: str, stored: Stored, new_sheets: Collection[int], load_id: int
) -> list[str]:
    """Events of two feeds add up, so the same ones in both would count twice."""
    if not stored.sizes["events"] or not (
        months := resends.months_held(connection, "events", None, new_sheets)
    ):
        return []
    twins = resends.events_in_other_feeds(connection, feed, stored.since["events"], months)
    if sum(twins.values()) <= max(_FEW_TWINS, stored.sizes["events"] / 2):
        return []
    return [
        Message(
            f"The feed {listing(sorted(twins))} has {count(sum(twins.values()), 'event')} with the same day, "
            "aircraft, kind and chapter as rows of this file. Both count now.",
            Remedy("If they are the same events: {}", "withdraw", load_id),
        )
    ]
