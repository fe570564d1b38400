"""The lives of one part's units, their Weibull fit, and the failures to expect."""

import numpy as np
import pandas as pd

from pipeline.components.findings import Bounded, Forecast, LifeFinding, Removal
from pipeline.components.plots import life_plots
from pipeline.errors import NoFitError
from pipeline.periods import Every, Period
from pipeline.stats import life
from pipeline.text import count

_PERIODS_AHEAD: dict[Every, tuple[int, ...]] = {"month": (1, 3, 12), "quarter": (1, 2, 4), "year": (1, 2)}
_HALF_A_DAY = 0.5 / 30


def lives_of(rows: pd.DataFrame) -> life.Lives | None:
    """A row for each unbroken spell of service. None if no unit has a known time in service."""
    rows = rows[rows["watched_from"].notna()]
    spells = rows.assign(event=rows["failed"] & (rows["aged"] == 1)).groupby("spell")
    table = spells.agg({"watched_from": "first", "age": "last", "event": "last", "monthly": "last"})
    entry, time, event = (table[name].to_numpy(float) for name in ("watched_from", "age", "event"))
    # A unit that fails on the day it is fitted must count, and needs an age above its entry to do so.
    at_once = entry + np.maximum(table["monthly"].to_numpy() * _HALF_A_DAY, 0.5)
    time = np.where(time > entry, time, np.where(event == 1, at_once, entry))
    return life.lives_from(time, event, 1, entry) if (time > entry).any() else None


def age_notes(rows: pd.DataFrame, basis: str, months_grounded: int) -> list[str]:
    """What had to be left out or assumed to age these installations."""
    notes = []
    if len(unaged := rows[rows["aged"] == 0]):
        causes = {
            "replaced or fitted again with no removal recorded": unaged["lost"].sum(),
            f"with {basis} missing for their aircraft, then or earlier": (~unaged["lost"]).sum(),
        }
        notes.append(
            f"{len(unaged):,} of {count(len(rows), 'installation')} could not be aged "
            f"({'; '.join(f'{number:,} {cause}' for cause, number in causes.items() if number)}), with "
            f"{count(unaged['failed'].sum(), 'failure')} among them. "
            "Each counts only as far as its age is known."
        )
    if months_grounded:
        notes.append(
            f"Taken as not flown: {count(months_grounded, 'month')} in which an aircraft has no usage "
            "while others of its operator have."
        )
    return notes


def life_finding(rows: pd.DataFrame, period: Period, basis: str) -> LifeFinding:
    aged = rows[rows["aged"] == 1]
    ages = aged.loc[aged["failed"], "age"]
    lives, fitted = lives_of(rows), aged[aged["fitted"]]
    pattern, sentence, fit = "no conclusion", "No unit has a known time in service.", None
    if lives:
        try:
            fit, found = life.fit_life(lives), life.failure_pattern(lives)
            pattern, sentence = found.finding, found.sentence
        except NoFitError as error:
            sentence = str(error)
    b10 = life.b_lives(fit, 10)[0] if fit else None
    return LifeFinding(
        failures=lives.failures if lives else 0,
        suspensions=lives.suspensions if lives else 0,
        pattern=pattern,
        sentence=sentence,
        shape=Bounded(fit.parameters["shape"], *fit.bounds["shape"]) if fit else None,
        scale=Bounded(fit.parameters["scale"], *fit.bounds["scale"]) if fit else None,
        b10=Bounded(b10.value, b10.lower, b10.upper) if b10 else None,
        failure_ages=tuple(ages.quantile([0, 0.5, 1]).tolist()) if len(ages) else (),
        removals=_removals(rows[rows["unscheduled"] & (rows["month"] >= period.first_month)]),
        forecast_units=len(fitted),
        forecasts=_forecasts(lives, pattern, fitted, period) if lives and lives.failures else (),
        plots=life_plots(fit, f"Age, {basis}") if fit else (),
    )


def _forecasts(lives: life.Lives, pattern: str, fitted: pd.DataFrame, period: Period) -> tuple[Forecast, ...]:
    """At a constant rate, unless the lives have shown that age matters."""
    if not fitted["monthly"].any():
        return ()
    fit = life.fit_life(lives, "exponential" if pattern == "no conclusion" else "weibull")
    forecasts = []
    for ahead in _PERIODS_AHEAD[period.every]:
        try:
            found = life.expected_removals(fit, fitted["age"], fitted["monthly"] * ahead * period.months)
        except NoFitError:
            break
        beyond = found.extrapolated and pattern != "no conclusion"
        forecasts.append(Forecast(str(period + ahead), found.expected, found.fewest, found.most, beyond))
    return tuple(forecasts)


def _removals(rows: pd.DataFrame) -> tuple[Removal, ...]:
    return tuple(
        Removal(
            serial=row["serial"],
            tail=row["tail"],
            position=row["position"],
            removed=f"{row['removed']:%Y-%m-%d}",
            age=row["age"] if row["aged"] else None,
            finding=row["finding"].replace("_", " "),
        )
        for row in rows.sort_values("removed", kind="stable").to_dict("records")
    )
