"""Which alerts show one and the same cause, at several levels or as several kinds."""

from collections import defaultdict
from collections.abc import Sequence

from pipeline.review.alerts.excess import Rise
from pipeline.review.alerts.timeline import key_of
from pipeline.stats.comparison import surprise

_STEEPER = 1.5


def group_rises(rises: Sequence[Rise]) -> list[list[Rise]]:
    """The clearest rise leads its group. Another joins when the leads so far hold half of its excess."""

    def order(rise: Rise) -> tuple[bool, float, bool, int]:
        clearness = float(f"{surprise(rise.observed, rise.expected):.3g}")
        return _is_a_sum(rise, rises), -clearness, not rise.alert.ata, len(key_of(rise.alert).by)

    groups: list[list[Rise]] = []
    for rise in sorted(rises, key=order):
        near = [group for group in groups if group[0].alert.fleet == rise.alert.fleet]
        shared = [max(0.0, rise.excess_within(key_of(group[0].alert))) for group in near]
        if sum(shared) >= (rise.observed - rise.expected) / 2 > 0:
            near[shared.index(max(shared))].append(rise)
        else:
            groups.append([rise])
    return sorted(groups, key=lambda group: order(group[0])[1:])


def _is_a_sum(rise: Rise, rises: Sequence[Rise]) -> bool:
    """Much steeper rises of its parts hold half of its excess. They are the causes, and should lead."""
    key, held = key_of(rise.alert), defaultdict[tuple[str, ...], float](float)
    for other in (each for each in rises if each.alert.fleet == key.fleet):
        inner = key_of(other.alert)
        narrower = inner.kind == key.kind and not set(inner.by) <= set(key.by)
        if narrower and other.observed * rise.expected >= _STEEPER * rise.observed * other.expected:
            held[tuple(inner.by)] += rise.excess_within(inner)
    return any(excess >= (rise.observed - rise.expected) / 2 for excess in held.values())
