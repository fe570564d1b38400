"""One finding for each part on each fleet."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pipeline.components.ages import Ages, ages_of
from pipeline.components.findings import PartFinding, RogueUnit
from pipeline.components.lives import age_notes, life_finding
from pipeline.components.removals import WINDOW_MONTHS, removal_figures, removal_totals, rogue_units
from pipeline.components.wear import readings_of, wear_finding
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.parts import Part
from pipeline.store import components
from pipeline.text import count, figure

_PATTERNS = {"wear-out": "it wears out", "early failure": "it fails early"}


def part_findings(snapshot: Snapshot, period: Period) -> list[PartFinding]:
    """As things stood on the period's last day. Those that need action come first."""
    if not components.part_numbers(snapshot.connection):
        return []
    settings = snapshot.settings
    months = max(WINDOW_MONTHS, settings.programme.rogue_months)
    since = Period.of_month(period.last_month - months + 1, period.every)
    history = ages_of(snapshot, period, settings.parts, others_from=since)
    rows = history.installations
    if rows.empty:
        return []
    rogues = rogue_units(snapshot, rows, period)
    flying = _aircraft_flying(snapshot, rows, period)
    totals = removal_totals(snapshot, rows, period).join(flying)
    followed = dict(iter(rows[rows["part"].isin(list(settings.parts))].groupby(["fleet", "part"])))

    findings = []
    for row in totals.reset_index().to_dict("records"):
        key = row["fleet"], row["part"]
        finding = _removals_only(row, tuple(rogues.get(key, ())), settings)
        part = settings.parts.get(finding.part)
        if part:
            finding = _with_models(finding, part, followed[key], history, period)
        findings.append(_judged(finding, part, period))
    return sorted(
        findings, key=lambda f: (not f.needs_action, not f.life, -f.removals.unscheduled, f.fleet, f.part)
    )


def _aircraft_flying(snapshot: Snapshot, rows: pd.DataFrame, period: Period) -> "pd.Series[int]":
    """How many aircraft the operators with records of a part flew in the period."""
    flown = pd.concat(snapshot.exposure(period, period, basis).of_tails for basis in ("hours", "cycles"))
    tails = flown[flown["tail"] != ""].groupby(["fleet", "operator"], as_index=False)["tail"].nunique()
    owners = rows[["fleet", "part", "operator"]].drop_duplicates().merge(tails, on=["fleet", "operator"])
    return owners.groupby(["fleet", "part"])["tail"].sum().rename("flying")


def _removals_only(totals: dict[Any, Any], rogues: tuple[RogueUnit, ...], settings: Settings) -> PartFinding:
    part = settings.parts.get(totals["part"])
    stated = part.quantity_on(totals["fleet"]) if part else None
    quantity, basis = stated or int(totals["usual"]), totals["basis"]
    figures = removal_figures(totals, quantity, settings.review.confidence)
    awaited = figures.unscheduled - figures.confirmed - figures.no_fault_found
    cautions = {
        f"There are no {basis} for these aircraft, so there is no MTBUR.": not figures.exposure,
        f"Left out of the MTBUR: {count(totals['unmatched'], 'unscheduled removal')} in months without "
        f"the operator's {basis}.": totals["unmatched"],
        f"Taken as unscheduled: {count(totals['unexplained'], 'removal')} with no reason.": totals[
            "unexplained"
        ],
        f"With no shop finding yet for {count(awaited, 'removal')}, the MTBF may still fall.": (
            awaited and figures.mtbf
        ),
        f"Only {totals['tails']:,} of the {totals['flying']:,.0f} aircraft flying "
        "have records of this part. The MTBUR and MTBF assume that all carry it.": totals["tails"]
        < totals["flying"],
        f"Aircraft commonly have {totals['usual']} of these fitted, but the settings say {quantity}.": (
            totals["usual"] > quantity
        ),
    }
    return PartFinding(
        fleet=totals["fleet"],
        part=totals["part"],
        name=part.name if part and part.name else totals["part"],
        needs_action=False,
        headline="",
        basis=basis,
        quantity=quantity,
        quantity_inferred=stated is None,
        fitted=int(totals["fitted"]),
        removals=figures,
        rogues=rogues,
        life=None,
        wear=(),
        notes=tuple(note for note, applies in cautions.items() if applies),
    )


def _with_models(
    finding: PartFinding, part: Part, rows: pd.DataFrame, history: Ages, period: Period
) -> PartFinding:
    basis = finding.basis
    notes = [*finding.notes, *age_notes(rows, basis, history.logbooks[basis].months_grounded(rows["tail"]))]
    readings = history.readings[history.readings["part"] == finding.part]
    if strays := readings["life"].isna().sum():
        notes.append(f"Left out: {count(strays, 'measurement')} of units with no installation on record.")
    readings = readings[readings["life"].isin(rows["life"])]
    if part.parameters and (latest := readings["day"].max()) < pd.Timestamp(period.first_day):
        notes.append(
            f"The latest measurement is of {latest:%Y-%m-%d}. If removals are as far behind, "
            "some units that seem due may have been changed already."
        )
    worn = []
    for name, parameter in part.parameters.items():
        found, more = wear_finding(readings_of(readings, name), rows, name, parameter, period, basis)
        worn.append(found)
        notes += more
    life = life_finding(rows, period, basis)
    return replace(finding, life=life, wear=tuple(worn), notes=tuple(dict.fromkeys(notes)))


def _judged(finding: PartFinding, part: Part | None, period: Period) -> PartFinding:
    """With its headline. A rogue unit needs action while it is fitted, and in the period it came off."""
    clauses, action = [], False
    for worn in finding.wear:
        if past := sum(unit.past_limit for unit in worn.due):
            clauses.append(f"{count(past, 'fitted unit')} measured past the {worn.parameter} limit")
        if likely := worn.likely - past:
            clauses.append(
                f"{count(likely, 'unit')} likely to reach the {worn.parameter} limit by the next review"
            )
        action |= worn.likely > 0
    if (life := finding.life) and part and life.pattern in _PATTERNS:
        clause = _PATTERNS[life.pattern]
        if life.forecasts:
            clause += f", with {life.forecasts[0].expected:,.1f} failures expected in {(period + 1).title}"
        clauses.append(clause)
        action |= life.pattern != part.accepted
    if finding.rogues:
        clauses.append(count(len(finding.rogues), "rogue unit"))
        action |= any(unit.tail or unit.last_removed >= str(period.first_day) for unit in finding.rogues)
    if not clauses:
        figures = finding.removals
        clauses.append(
            f"{count(figures.unscheduled, 'unscheduled removal')} since {Period.parse(figures.first).title}"
        )
        if figures.mtbur and figures.mtbur.value:
            clauses.append(f"an MTBUR of {figure(figures.mtbur.value)} {finding.basis}")
    subject = f"Part {finding.part}" if finding.name == finding.part else f"{finding.name} ({finding.part})"
    place = f"the {finding.fleet}" if finding.fleet else "aircraft of no known fleet"
    return replace(finding, needs_action=action, headline=f"{subject} on {place}: {'; '.join(clauses)}.")
