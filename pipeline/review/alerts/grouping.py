"""Which alerts show one and the same cause, at several levels or as several kinds."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from operator import attrgetter

from pipeline.ata import is_section
from pipeline.review.alerts.excess import Rise
from pipeline.review.alerts.leading import chapter_first
from pipeline.review.alerts.timeline import key_of
from pipeline.stats.comparison import surprise

_STEEPER = 1.5


def group_rises(rises: Sequence[Rise]) -> list[list[Rise]]:
    """The clearest rise leads its group. Another joins when the leads so far hold half of its excess."""
    groups: list[list[Rise]] = []
    for rise in sorted(rises, key=partial(_order, rises=rises)):
        near = [group for group in groups if group[0].alert.fleet == rise.alert.fleet]
        shared = [max(0.0, rise.excess_within(key_of(group[0].alert))) for group in near]
        if sum(shared) >= (rise.observed - rise.expected) / 2 > 0:
            near[shared.index(max(shared))].append(rise)
        else:
            groups.append([rise])
    return sorted(groups, key=lambda group: _order(group[0], group)[1:])


def by_finding(rises: Sequence[Rise]) -> list[list[Rise]]:
    """The rises of each stored finding, the clearest first, each led by the rise nearest its cause."""
    findings = defaultdict(list)
    for rise in rises:
        findings[rise.alert.finding or rise.alert.id].append(rise)
    groups = [
        chapter_first(sorted(own, key=partial(_order, rises=own)), attrgetter("alert"))
        for own in findings.values()
    ]
    return sorted(groups, key=lambda group: _order(group[0], group)[1:])


def _order(rise: Rise, rises: Sequence[Rise]) -> tuple[bool, float, int, int]:
    clearness = float(f"{surprise(rise.observed, rise.expected):.3g}")
    return _is_a_sum(rise, rises), -clearness, -len(rise.alert.ata), len(key_of(rise.alert).by)


def _is_a_sum(rise: Rise, rises: Sequence[Rise]) -> bool:
    """Much steeper rises of its parts hold half of its excess. They are the causes, and should lead."""
    key, held = key_of(rise.alert), defaultdict[tuple[str, ...], float](float)
    for other in (each for each in rises if each.alert.fleet == key.fleet):
        inner = key_of(other.alert)
        narrower = inner.kind == key.kind and not set(inner.by) <= {*key.by, *["ata"] * is_section(key.ata)}
        if narrower and other.observed * rise.expected >= _STEEPER * rise.observed * other.expected:
            held[tuple(inner.by)] += rise.excess_within(inner)
    return any(excess >= (rise.observed - rise.expected) / 2 for excess in held.values())
