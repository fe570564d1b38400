"""One finding for each part on each fleet."""

from dataclasses import replace
from typing import Any

import pandas as pd

from pipeline.components.ageing.ages import Ages, ages_of
from pipeline.components.findings import PartFinding, RogueUnit
from pipeline.components.headlines import judged
from pipeline.components.models.differences import looks_at, stand_outs
from pipeline.components.models.gaps import gap_in, list_notes
from pipeline.components.models.lives import age_notes, judged_lives
from pipeline.components.models.wear import judged_wear, readings_of
from pipeline.components.names import part_name
from pipeline.components.proposals import guarantee_sentence
from pipeline.components.removals import WINDOW_MONTHS, removal_figures, removal_totals, rogue_units
from pipeline.components.rises import history_from, removal_rises
from pipeline.components.spares import part_spares
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.parts import Part
from pipeline.stats.detection.budget import pattern_confidence
from pipeline.stats.life import Demand, against_guarantee
from pipeline.store.records import components
from pipeline.text import count

_UNSTATED = Part()


def part_findings(snapshot: Snapshot, period: Period) -> list[PartFinding]:
    """As things stood on the period's last day. Those that need action come first."""
    if not components.part_numbers(snapshot.connection):
        return []
    settings = snapshot.settings
    months = max(WINDOW_MONTHS, settings.programme.rogue_months)
    since = Period.of_month(period.last_month - months + 1, period.every)
    history = ages_of(snapshot, period, settings.parts, others_from=min(since, history_from(period)))
    rows = history.installations
    rises = removal_rises(snapshot, rows, period)
    rows = rows[rows["part"].isin(list(settings.parts)) | (rows["month"] >= since.first_month) | rows["lost"]]
    if rows.empty:
        return []
    rogues = rogue_units(snapshot, rows, period)
    flying = _aircraft_flying(snapshot, rows, period)
    totals = removal_totals(snapshot, rows, period).join(flying)
    followed = rows[rows["part"].isin(list(settings.parts))]
    by_part, looks = dict(iter(followed.groupby("part"))), looks_at(followed)
    per_fleet = followed.groupby("fleet")["part"].nunique().to_dict()

    findings = []
    for row in totals.reset_index().to_dict("records"):
        key = row["fleet"], row["part"]
        finding = replace(
            _removals_only(row, tuple(rogues.get(key, ())), settings),
            rise=rises.get(key),
            name=part_name(snapshot, row["part"]) or row["part"],
        )
        part = settings.parts.get(finding.part)
        by_age, worn = None, list[Demand]()
        if part:
            confidence = pattern_confidence(settings.alerts.false_per_year, per_fleet.get(finding.fleet, 1))
            own = by_part[finding.part]
            finding, by_age, worn = _with_models(finding, part, own, history, period, looks, confidence)
        stated = part or _UNSTATED
        spares = part_spares(row, stated.lead_time_days, stated.spares_confidence, finding.rise, by_age, worn)
        findings.append(judged(replace(finding, spares=spares), part, period))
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
    guessed = totals["from_list"] and stated is None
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
        < totals["flying"]
        and not totals["from_list"],
        "A list of removals does not show how many units an aircraft has, so the MTBUR may be too low. "
        "State the part's quantity in the settings.": guessed,
        f"Aircraft commonly have {totals['usual']} of these fitted, but the settings say {quantity}.": (
            totals["usual"] > quantity
        ),
    }
    guarantee = None
    if part and part.guaranteed_mtbur and figures.exposure and not guessed:
        exposure = figures.exposure * quantity
        guarantee = against_guarantee(
            figures.unscheduled, exposure, part.guaranteed_mtbur, figures.confidence
        )
    return PartFinding(
        fleet=totals["fleet"],
        part=totals["part"],
        name=totals["part"],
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
        guarantee=guarantee,
        guarantee_sentence=guarantee_sentence(guarantee, basis) if guarantee else "",
    )


def _with_models(
    finding: PartFinding,
    part: Part,
    on_all_fleets: pd.DataFrame,
    history: Ages,
    period: Period,
    looks: int,
    confidence: float,
) -> tuple[PartFinding, Demand | None, list[Demand]]:
    """With the failures, and for each parameter the worn units, to expect within the lead time."""
    basis, rows = finding.basis, on_all_fleets[on_all_fleets["fleet"] == finding.fleet]
    logbook = history.logbooks[basis]
    notes = [
        *finding.notes,
        *list_notes(rows, basis),
        *age_notes(rows, basis, logbook.months_grounded(rows["tail"])),
    ]
    readings = history.readings[history.readings["part"] == finding.part]
    if strays := readings["life"].isna().sum():
        notes.append(f"Left out: {count(strays, 'measurement')} of units with no installation on record.")
    readings = readings[readings["life"].isin(rows["life"])]
    if part.parameters and (latest := readings["day"].max()) < pd.Timestamp(period.first_day):
        notes.append(
            f"The latest measurement is of {latest:%Y-%m-%d}. If removals are as far behind, "
            "some units that seem due may have been changed already."
        )
    worn, demands = [], []
    for name, parameter in part.parameters.items():
        own = readings_of(readings, name)
        found, more, demand = judged_wear(own, rows, name, parameter, period, basis, part.lead_time_days)
        worn.append(found)
        demands.append(demand)
        notes += more
    lives = judged_lives(rows, period, basis, part, gap := gap_in(rows, part, logbook), confidence)
    life = replace(
        lives.finding, stand_outs=() if gap else stand_outs(on_all_fleets, finding.fleet, looks, basis)
    )
    finding = replace(finding, life=life, wear=tuple(worn), notes=tuple(dict.fromkeys(notes)))
    return finding, lives.demand, demands
