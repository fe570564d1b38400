"""One cause is one finding, and it stays the same finding from review to review."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from pipeline.findings.finding import Finding


@dataclass(eq=False)
class Cause:
    """The findings of one cause, and the stored ones that it goes on from, oldest first."""

    found: list[Finding] = field(default_factory=list)
    stored: list[Finding] = field(default_factory=list)

    @property
    def finding(self) -> Finding:
        """Led by the first that has not ended, under the oldest id. What was not found again has ended."""
        members = sorted(self.found, key=lambda each: each.ended) or [replace(self.stored[0], ended=True)]
        live = [each for each in members if not each.ended]
        return replace(
            members[0],
            id=self.stored[0].id if self.stored else 0,
            also=tuple(live[1:]),
            keys=_all(each.keys for each in (*self.stored, *members)),
            covers=_all(each.covers for each in live),
            signs=_all(each.signs for each in live),
        )


def causes_of(found: Iterable[Finding], stored: Sequence[Finding]) -> list[Cause]:
    """`found` is in the order of rank. Each goes where its keys are, and joins the first that covers it.

    Once merged, findings stay so. One that has an open companion already is not drawn to another.
    """
    causes = [Cause(stored=[each]) for each in stored]
    by_key = {key: cause for cause in causes for key in cause.stored[0].keys}
    covering: dict[str, str] = {}  # by cause, a key of the first finding to cover it
    placed: dict[Cause, None] = {}
    for finding in found:
        own = [by_key[key] for key in finding.keys if key in by_key]
        if not (finding.ended or any(not each.ended for cause in own for each in cause.found)):
            own = [by_key[covering[each]] for each in finding.joins if each in covering][:1] + own
        cause, *others = dict.fromkeys(own or [Cause()])
        for other in others:
            cause.found += other.found
            cause.stored = sorted([*cause.stored, *other.stored], key=lambda each: each.id)
            other.found, other.stored = [], []
        cause.found.append(finding)
        placed[cause] = None
        by_key |= {key: cause for each in (*cause.stored, *cause.found) for key in each.keys}
        for each in () if finding.ended else finding.covers:
            covering.setdefault(each, finding.keys[0])
    return [cause for cause in dict.fromkeys([*placed, *causes]) if cause.found or cause.stored]


def _all(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each for group in groups for each in group))
