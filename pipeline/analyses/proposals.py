"""Proposals as parts of an analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from pipeline.analyses.result import Analysis, Table
from pipeline.components.findings import Replacement, Spares
from pipeline.components.plots import Plot, WhenShown
from pipeline.components.proposals import guarantee_sentence
from pipeline.stats.life import Guarantee


@dataclass(frozen=True)
class Advice:
    sentences: Sequence[str] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    result: Mapping[str, Any] = field(default_factory=dict)

    def added_to(self, analysis: Analysis) -> Analysis:
        """A list of results gets it in each."""
        own = analysis.result
        return replace(
            analysis,
            sentences=[*analysis.sentences, *self.sentences],
            tables=[*analysis.tables, *self.tables],
            plots=WhenShown(lambda: [*analysis.plots, *self.plots]),
            result=[{**each, **self.result} for each in own]
            if isinstance(own, list)
            else {**own, **self.result},
        )


def replacement_advice(plan: Replacement) -> Advice:
    figures = [
        ("replacement age", plan.age),
        ("share that fails first", plan.failed_before.value if plan.failed_before else None),
        ("share of failures avoided", plan.avoided),
        ("share of life given up", plan.wasted_share),
        ("life left in a unit taken off", plan.wasted),
        ("share of cost saved", plan.saving),
        ("units already past the age", plan.past),
    ]
    tables = [
        Table(
            "Replacement", ("figure", "value"), [row for row in figures if plan.age and row[1] is not None]
        ),
        Table(
            "Fitted units past the replacement age",
            ("serial", "tail", "position", "age"),
            [(unit.serial, unit.tail, unit.position, unit.age) for unit in plan.units],
        ),
    ]
    result = {name: value for name, value in asdict(plan).items() if name != "plot"}
    return Advice([plan.sentence], tables, [plan.plot] if plan.plot else [], {"replacement": result})


def spares_advice(spares: Spares) -> Advice:
    rows = [
        ("lead time, days", spares.lead_time),
        ("removals expected", spares.expected),
        ("spares", spares.spares),
    ]
    return Advice(
        [spares.sentence], [Table("Spares", ("figure", "value"), rows)], (), {"spares": asdict(spares)}
    )


def guarantee_advice(found: Guarantee, basis: str) -> Advice:
    table = Table(
        f"MTBUR against the guarantee (each bound at {100 * found.confidence:g}%)",
        ("standing", "guaranteed", "MTBUR", "lower", "upper", "removals", "in excess"),
        [
            (
                found.standing,
                found.guaranteed,
                found.mtbur,
                found.lower,
                found.upper,
                found.removals,
                found.excess,
            )
        ],
    )
    return Advice([guarantee_sentence(found, basis)], [table], (), {"guarantee": asdict(found)})
