"""Whether a part needs action, and the one sentence that says why and what to do."""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.components.findings import PartFinding
from pipeline.periods import Period
from pipeline.settings.parts import Part
from pipeline.stats.life import Standing
from pipeline.text import count, figure

_PATTERNS = {"wear-out": "it wears out", "early failure": "it fails early"}


def judged(finding: PartFinding, part: Part | None, period: Period) -> PartFinding:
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
        if (plan := life.replacement) and plan.age and life.pattern != part.accepted:
            passed = f", which {count(plan.past, 'fitted unit')} {'has' if plan.past == 1 else 'have'} passed"
            clauses.append(f"replace at {figure(plan.age)} {finding.basis}{passed * bool(plan.past)}")
    others = list(_other_findings(finding))
    clauses, action = clauses + others, action or bool(others)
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


def _other_findings(finding: PartFinding) -> Iterator[str]:
    if rise := finding.rise:
        since = Period.parse(rise.since).title
        yield (
            f"removals have risen, to {rise.removals:,} since {since} where {rise.expected:,.1f} were "
            "expected"
        )
    if (guarantee := finding.guarantee) and guarantee.standing is Standing.MISSED:
        yield f"it misses its guaranteed MTBUR, with {count(guarantee.excess, 'removal')} in excess to claim"
    stand_outs = finding.life.stand_outs if finding.life else ()
    if operators := sum(bool(each.operator) for each in stand_outs):
        yield f"it fails sooner at {count(operators, 'operator')}"
    if positions := sum(bool(each.position) for each in stand_outs):
        yield f"it fails sooner in {count(positions, 'position')}"
