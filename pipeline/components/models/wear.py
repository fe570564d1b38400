"""The wear of one measured parameter, and the units that will soon reach its limit."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.components.findings import Bounded, DueUnit, WearFinding
from pipeline.components.models.wear_words import (
    caution_sentences,
    rejection,
    replay_sentence,
    wear_sentences,
)
from pipeline.components.plots import wear_plots
from pipeline.components.proposals import DAYS_A_MONTH, inspection_sentence
from pipeline.errors import NoFitError
from pipeline.periods import Period
from pipeline.settings.parts import Parameter
from pipeline.stats import wear
from pipeline.stats.life import Demand
from pipeline.text import count

_LISTED, _LIKELY = 0.1, 0.5

Record = Mapping[Hashable, Any]


@dataclass(frozen=True)
class Worn:
    """The readings that can be fitted, by the name in `unit`, and the ages of the units still fitted."""

    readings: pd.DataFrame
    ages_now: dict[str, float]
    notes: list[str]


def worn_of(
    readings: pd.DataFrame, rows: pd.DataFrame, name: str, nominal: float | None, limit: float
) -> Worn:
    notes = []
    readings = readings.assign(unit=unit_names(readings))
    if ageless := readings["age"].isna().sum():
        notes.append(
            f"Left out: {count(ageless, 'measurement')} of {name} with no age, taken off the aircraft "
            "or after missing usage."
        )
    readings = readings[readings["age"].notna()]
    start = readings.groupby("unit")["value"].transform("first") if nominal is None else nominal
    deviation = (readings["value"] - start).abs()
    fell = deviation.groupby(readings["unit"]).cummax() - deviation > limit / 2
    renewed = fell.groupby(readings["unit"]).cummax()
    if units := readings["unit"][fell].nunique():
        notes.append(
            f"The wear in {name} went back by over half the limit on {count(units, 'unit')}, "
            "whose later measurements are left out. If they were renewed, set renewed_by for this part."
        )
    fitted = rows[rows["fitted"]]
    ages = fitted["age"].where(fitted["aged"] == 1).set_axis(unit_names(fitted))
    latest = readings.drop_duplicates("unit", keep="last").set_index("unit")["age_now"]
    ages = latest.reindex(ages.index).where(ages.index.isin(latest.index), ages)
    ages = ages[ages.notna() & ~ages.index.isin(readings["unit"][fell])]
    return Worn(readings[~renewed], dict(zip(ages.index, ages.tolist(), strict=True)), notes)


def unit_names(rows: pd.DataFrame) -> list[str]:
    """A serial stands for another unit each time it is renewed."""
    return [f"{serial} {life}" for serial, life in zip(rows["serial"], rows["life"], strict=True)]


def latest_by_unit(rows: pd.DataFrame) -> dict[str, Record]:
    last = rows.drop_duplicates(["serial", "life"], keep="last")
    return dict(zip(unit_names(last), last.to_dict("records"), strict=True))


def measurements_of(worn: Worn, nominal: float | None) -> wear.Measurements:
    """A fitted unit that was never measured is known only to have started at the nominal."""
    unmeasured = sorted(worn.ages_now.keys() - set(worn.readings["unit"]))
    return wear.measurements_from(
        [*worn.readings["unit"], *unmeasured],
        [*worn.readings["age"], *[0.0] * len(unmeasured)],
        [*worn.readings["value"], *[nominal or 0.0] * len(unmeasured)],
        nominal,
    )


def readings_of(readings: pd.DataFrame, name: str) -> pd.DataFrame:
    return readings[readings["parameter"].str.casefold() == name.casefold()]


def wear_finding(
    readings: pd.DataFrame, rows: pd.DataFrame, name: str, parameter: Parameter, period: Period, basis: str
) -> tuple[WearFinding, list[str]]:
    """The finding, and the notes that go with it."""
    return judged_wear(readings, rows, name, parameter, period, basis)[:2]


def fit_with(measurements: wear.Measurements, alpha: float | str | None) -> wear.WearFit:
    """`alpha` is as in the settings."""
    if alpha is None:
        return wear.fit_as_the_data_say(measurements)
    return wear.fit_wear(measurements, None if isinstance(alpha, str) else alpha)


def judged_wear(
    readings: pd.DataFrame,
    rows: pd.DataFrame,
    name: str,
    parameter: Parameter,
    period: Period,
    basis: str,
    lead_time: float = 30,
) -> tuple[WearFinding, list[str], Demand]:
    """The same, and the units that will reach the limit within `lead_time` days."""
    limit, nominal = parameter.allowed, parameter.nominal
    worn = worn_of(readings, rows, name, nominal, limit)
    fitted, latest = latest_by_unit(rows[rows["fitted"]]), latest_by_unit(readings)
    fit, lives, sentence = None, {}, f"No measurement of {name} has a known age."
    trust, doubted, plan, demand = list[str](), False, None, Demand()
    if len(worn.readings):
        try:
            fit = fit_with(measurements_of(worn, nominal), parameter.alpha)
        except NoFitError as error:
            sentence = str(error)
        else:
            ahead = {unit: row["monthly"] * period.months for unit, row in fitted.items()}
            found = wear.checked_forecasts(fit, limit, ahead, worn.ages_now)
            lives = {each.unit: each for each in found.lives}
            sentence = " ".join(wear_sentences(fit.model, fit, limit, basis))
            trust = [rejection(found.test, fit.model.alpha, fit.alpha_fitted)] * found.test.rejected
            trust += [*replay_sentence(found), *caution_sentences(found, limit)]
            doubted, plan = found.doubted, wear.inspection_plan(fit.leading, limit, parameter.risk)
            demand = worn_demand(fit, limit, worn.ages_now, fitted, lead_time)

    units = [_due(row, latest.get(unit), lives.get(unit), parameter) for unit, row in fitted.items()]
    known = [unit for unit in units if unit]
    due = sorted(
        (unit for unit in known if unit.chance >= _LISTED),
        key=lambda unit: (not unit.past_limit, -round(unit.chance, 2), unit.remaining.value or 0.0),
    )
    axis = f"Distance from nominal, {parameter.unit}" if parameter.unit else "Distance from nominal"
    finding = WearFinding(
        parameter=name,
        unit=parameter.unit,
        nominal=nominal,
        limit=limit,
        limit_reading=parameter.limit_reading,
        sentence=sentence,
        followed=len(known),
        likely=sum(unit.chance > _LIKELY for unit in due),
        expected=float(sum(unit.chance for unit in known)),
        due=tuple(due),
        plots=wear_plots(fit.leading, limit, fit.paths, f"Age, {basis}", axis)[:1] if fit else (),
        trust=" ".join(trust),
        doubted=doubted,
        inspection=plan,
        proposal=inspection_sentence(plan, basis, parameter.unit, doubted) if plan else "",
    )
    return finding, [*worn.notes, *(fit.notes if fit else ())], demand


def worn_demand(
    fit: wear.WearFit, limit: float, ages: Mapping[str, float], fitted: Mapping[str, Record], days: float
) -> Demand:
    ahead = {unit: row["monthly"] * days / DAYS_A_MONTH for unit, row in fitted.items()}
    chances = [each.chance or 0.0 for each in wear.remaining_lives(fit, limit, ahead, ages)]
    return Demand(sum(chances), sum(chance * (1 - chance) for chance in chances))


def _due(
    row: Record, latest: Record | None, life: wear.RemainingLife | None, parameter: Parameter
) -> DueUnit | None:
    """A reading past the limit needs neither an age nor a fit."""
    past = latest is not None and wear.is_past_limit(
        abs(latest["value"] - parameter.nominal), parameter.allowed
    )
    if not past and life is None:
        return None
    return DueUnit(
        tail=row["tail"],
        position=row["position"],
        serial=row["serial"],
        operator=row["operator"],
        measured=f"{latest['day']:%Y-%m-%d}" if latest else None,
        reading=latest["value"] if latest else None,
        past_limit=bool(past),
        chance=1.0 if past or life is None else life.chance or 0.0,
        remaining=Bounded(0.0, 0.0, 0.0)
        if past or life is None
        else Bounded(life.median, life.lower, life.upper),
        extrapolated=bool(life and life.extrapolated and not past),
    )
