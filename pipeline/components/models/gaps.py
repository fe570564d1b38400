"""Whether units that never came off are missing from a part's lives, and what is said of that."""

from contextlib import suppress

import pandas as pd

from pipeline.components.ageing.lists import most_held
from pipeline.components.ageing.logbook import Logbook
from pipeline.components.models.spells import lives_of
from pipeline.errors import NoFitError
from pipeline.settings.parts import Part
from pipeline.stats import life
from pipeline.text import count, figure

_MOST_DISPUTED, _MOST_MISSING, _SURE = 0.2, 0.05, 0.99
_WAY_OUT = "load the day on which each unit now fitted was installed"


def gap_in(rows: pd.DataFrame, part: Part, logbook: Logbook) -> str:
    """Why no verdict on wear-out may be given; empty if one may."""
    listed = rows[rows["listed"]]
    if listed["unplaced"].any():
        return "the list of removals names neither the unit fitted nor its position"
    if len(listed) and (listed["disputed"] == 1).mean() > _MOST_DISPUTED:
        return "the times on wing in the list of removals contradict the aircraft's usage"
    unaged = listed[listed["failed"] & (listed["aged"] == 0)]
    missing = _missing(rows, part, logbook) if listed.empty else 0
    if not (missing or rows["undated"].any() or len(unaged)):
        return ""
    lives = lives_of(rows)
    pattern = _pattern(lives, 0.95)
    if missing:
        reason = f"the records hold only units that came off, and lack {missing:,} that never did"
        return f"{reason} ({_WAY_OUT})" * (pattern == "wear-out")
    # What a list leaves out is only inferred, so it takes stronger evidence than installations do.
    doubted = _pattern(lives, _SURE) != pattern if pattern == "wear-out" else len(unaged) and not pattern
    return f"a list of removals gives no age for the units that never came off ({_WAY_OUT})" * bool(doubted)


def _pattern(lives: life.Lives | None, confidence: float) -> str | None:
    """None where no fit exists."""
    with suppress(NoFitError):
        return life.failure_pattern(lives, confidence).finding if lives else None
    return None


def _missing(rows: pd.DataFrame, part: Part, logbook: Logbook) -> int:
    """The units absent from installations that were drawn up from a list of removals."""
    removals = set(zip(rows["tail"], rows["removed"], strict=True))
    follows = pd.Series(
        [pair in removals for pair in zip(rows["tail"], rows["installed"], strict=True)], rows.index
    )
    if rows.empty or (rows["fitted"] & ~follows).any():
        return 0
    held = most_held(rows, ["tail"])
    flying = logbook.aircraft.merge(rows[["fleet", "operator"]].drop_duplicates())
    flying = flying[logbook.monthly(flying["tail"]) > 0]
    places = flying["fleet"].map(part.quantity_on).astype(float).fillna(held.mode().max())
    # Without a single unit still fitted, those that took the last ones' places are missing too.
    seen = flying["tail"].map(held).fillna(0) * int(rows["fitted"].any() or not follows.any())
    missing = int((places - seen).clip(0).sum())
    return missing if missing > _MOST_MISSING * places.sum() else 0


def list_notes(rows: pd.DataFrame, basis: str) -> list[str]:
    """What was added to a list of removals, and what it cannot show."""
    first, notes = rows[rows["undated"]], []
    added, removed = first[first["added"]], first[~first["added"]]
    if len(added):
        units = count(len(added), "unit")
        notes.append(f"Added from the fleet and the quantity per aircraft: {units} that never came off.")
    if (removed["entry"].notna()).any():
        notes.append(
            "The times on wing show that the first units were new when their aircraft's usage began."
        )
    if len(unaged := removed[removed["entry"].isna()]):
        ages = unaged.loc[unaged["failed"], f"{basis}_on_wing"].dropna()
        span = " to ".join(dict.fromkeys(figure(age) for age in (ages.min(), ages.max())))
        failures = count(unaged["failed"].sum(), "failure") + f" at {span} {basis}" * bool(len(ages))
        notes.append(
            f"Left out of the fit: {count(len(unaged), 'removal')} of units fitted before the list began, "
            f"with {failures}. Those fitted then that never came off have no known age, and without them "
            "any part would seem to wear out."
        )
    if disputed := (rows["disputed"] == 1).sum():
        notes.append(
            f"For {count(disputed, 'removal')} the stated time on wing differs from the aircraft's usage, "
            "which was taken instead."
        )
    return notes
