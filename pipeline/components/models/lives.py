"""The lives of one part's units, their Weibull fit, and the failures to expect."""

from dataclasses import dataclass, replace

import pandas as pd

from pipeline.components.findings import Bounded, Forecast, LifeFinding, Removal
from pipeline.components.models.differences import mode_findings
from pipeline.components.models.spells import fitted_of, lives_of
from pipeline.components.plots import life_plots
from pipeline.components.proposals import USUAL_RISK, replacement_for
from pipeline.components.spares import demand_by_age
from pipeline.errors import NoFitError
from pipeline.periods import Every, Period
from pipeline.settings.parts import Part
from pipeline.stats import life
from pipeline.stats.validation import known
from pipeline.text import count

_PERIODS_AHEAD: dict[Every, tuple[int, ...]] = {"month": (1, 3, 12), "quarter": (1, 2, 4), "year": (1, 2)}


@dataclass(frozen=True)
class JudgedLives:
    """`demand` is the failures within the part's lead time, where age has been shown to matter."""

    finding: LifeFinding
    demand: life.Demand | None


def withheld(gap: str) -> str:
    return (
        f"No verdict on wear-out is given, since {gap}. Judged by the units that came off alone, any part "
        "seems to wear out, and its lives seem too short."
    )


def without_verdict(pattern: life.Pattern, gap: str) -> life.Pattern:
    """For lives that lack units which never came off."""
    return replace(pattern, finding="no conclusion", sentence=withheld(gap))


def budgeted_pattern(lives: life.Lives, confidence: float, accepted: str | None = None) -> life.Pattern:
    """With the usual bounds. A pattern that the settings accept is no finding, and needs only those."""
    found = life.failure_pattern(lives)
    if found.finding in ("no conclusion", accepted):
        return found
    if life.failure_pattern(lives, confidence).finding == found.finding:
        return found
    sentence = (
        f"The lives lean toward {found.finding} (shape {found.shape:.3g}), but with every part looked at in "
        "every review, chance would show that too often. More failures will settle it."
    )
    return replace(found, finding="no conclusion", sentence=sentence)


def known_ages(rows: pd.DataFrame, basis: str) -> "pd.Series[float]":
    """The age at the end of each installation, or else the time on wing that its removal states."""
    return rows["age"].where(rows["aged"] == 1, rows[f"{basis}_on_wing"]).astype(float)


def age_notes(rows: pd.DataFrame, basis: str, months_grounded: int) -> list[str]:
    """What had to be left out or assumed to age these installations."""
    notes = []
    if len(unaged := rows[(rows["aged"] == 0) & ~(rows["undated"] & rows["entry"].isna())]):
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
    return judged_lives(rows, period, basis, Part()).finding


def judged_lives(
    rows: pd.DataFrame, period: Period, basis: str, part: Part, gap: str = "", confidence: float = 0.95
) -> JudgedLives:
    """`gap` says why units that never came off are missing, if they are. A verdict needs `confidence`."""
    aged = rows[rows["aged"] == 1]
    rows = rows.assign(shown=known_ages(rows, basis))
    ages = rows.loc[rows["failed"], "shown"].dropna()
    lives, fitted = lives_of(rows), aged[aged["fitted"]]
    pattern, sentence, fit, found = "no conclusion", "No unit has a known time in service.", None, None
    if gap:
        sentence = withheld(gap)
    elif lives:
        try:
            fit, found = life.fit_life(lives), budgeted_pattern(lives, confidence, part.accepted)
            pattern, sentence = found.finding, found.sentence
        except NoFitError as error:
            sentence = str(error)
    replacement = None
    if fit and (pattern != "no conclusion" or part.cost_ratio or part.risk):
        risk = None if part.cost_ratio else part.risk or USUAL_RISK
        replacement = replacement_for(fit, found, fitted_of(rows), part.cost_ratio, risk, basis)
    b10 = life.b_lives(fit, 10)[0] if fit else None
    modes, by_mode = ((), ()) if gap else mode_findings(rows, basis)
    finding = LifeFinding(
        failures=int(rows["failed"].sum()) if gap else lives.failures if lives else 0,
        suspensions=int((~rows["failed"]).sum()) if gap else lives.suspensions if lives else 0,
        pattern=pattern,
        sentence=sentence,
        shape=Bounded(fit.parameters["shape"], *fit.bounds["shape"]) if fit else None,
        scale=Bounded(fit.parameters["scale"], *fit.bounds["scale"]) if fit else None,
        b10=Bounded(b10.value, b10.lower, b10.upper) if b10 else None,
        failure_ages=tuple(ages.quantile([0, 0.5, 1]).tolist()) if len(ages) else (),
        removals=_removals(rows[rows["unscheduled"] & (rows["month"] >= period.first_month)]),
        forecast_units=len(fitted),
        forecasts=_forecasts(lives, pattern, fitted, period) if lives and lives.failures and not gap else (),
        plots=(*life_plots(fit, f"Age, {basis}"), *by_mode) if fit else (),
        replacement=replacement,
        modes=modes,
    )
    aging = fit and pattern != "no conclusion"
    return JudgedLives(finding, demand_by_age(fit, rows, part.lead_time_days) if fit and aging else None)


def _forecasts(lives: life.Lives, pattern: str, fitted: pd.DataFrame, period: Period) -> tuple[Forecast, ...]:
    """At a constant rate, unless the lives have shown that age matters."""
    if not fitted["monthly"].any():
        return ()
    forecasts = []
    for ahead in _PERIODS_AHEAD[period.every]:
        try:
            fit = life.fit_life(lives, "exponential" if pattern == "no conclusion" else "weibull")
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
            age=known(row["shown"]),
            finding=row["finding"].replace("_", " "),
        )
        for row in rows.sort_values("removed", kind="stable").to_dict("records")
    )
