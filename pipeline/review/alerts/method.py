"""Which rule judges a series in a period.

Periods that were reviewed before the confirmed rule was adjusted for seasons, checks and chronic aircraft
keep the rule and the ceiling that they had, also when late data revise them.
"""

from dataclasses import dataclass

from pipeline.periods import Every, Period
from pipeline.review.rates.figures import confidence_of
from pipeline.settings import Settings
from pipeline.stats import detection
from pipeline.store import Connection
from pipeline.store.reviewing import reviews


@dataclass(frozen=True)
class Method:
    settings: Settings
    unadjusted_to: Period | None = None
    earlier_ceiling: float = 0

    def adjusted(self, period: Period) -> bool:
        return not self.unadjusted_to or period > self.unadjusted_to

    def settings_in(self, period: Period) -> Settings:
        if self.adjusted(period) or self.settings.alerts.budget is None:
            return self.settings
        alerts = self.settings.alerts.model_copy(update={"false_per_1000": self.earlier_ceiling})
        return self.settings.model_copy(update={"alerts": alerts})


def method_of(connection: Connection, settings: Settings, every: Every) -> Method:
    if last := reviews.last_unadjusted(connection, every):
        return Method(settings, last[0], float(last[1]["alerts"]["false_per_1000"]))
    return Method(settings)


def rule_of(settings: Settings, kind: str, adjusted: bool, name: str | None = None) -> detection.Rule:
    """`name` replaces the rule that the settings choose. Of a dangerous kind, every event always counts."""
    alerts, own = settings.alerts, settings.kinds.get(kind)
    name = name or (own.rule if own else None) or alerts.rule
    return detection.Rule(
        name=name,
        false_per_1000=alerts.false_per_1000,
        confidence=confidence_of(settings),
        sigmas=alerts.sigmas,
        sample_sd=alerts.sd == "sample",
        three_period=alerts.three_period,
        poisson_confidence=alerts.poisson_confidence,
        adjusted=adjusted and name == "confirmed" and not (own and own.dangerous),
    )
