"""Oil and tasks in sentences, charts and tables."""

from collections import Counter
from typing import Any

from markupsafe import Markup

from pipeline.maintenance.dossier import Dossier
from pipeline.maintenance.oil import Engine, OilState
from pipeline.maintenance.tasks import Task
from pipeline.render.sentences import unit
from pipeline.render.svg import Axis, Plot
from pipeline.stats.intervals import Verdict
from pipeline.text import count, figure, listing, percent

OIL_COLUMNS = ("tail", "position", "serial", "unit", "recent", "usual", "state", "since")
_JUDGED = (
    "counted",
    "significant",
    "mean_yield",
    "lower",
    "upper",
    "upper_extended",
    "verdict",
    "more_needed",
)
TASK_COLUMNS = ("task", "fleet", "interval", "unit", "done", *_JUDGED)
STATES = {
    OilState.OVER_LIMIT: ("▲ Over the limit", "alert"),
    OilState.RISING: ("▲ Rising", "alert"),
    OilState.NORMAL: ("Normal", ""),
    OilState.TOO_FEW: ("Too few uplifts", ""),
}
VERDICTS = {
    Verdict.SHORTEN: ("▲ Shorten", "alert"),
    Verdict.EXTEND: ("✓ Extend", "good"),
    Verdict.TOO_FEW: ("Too few", ""),
    Verdict.KEEP: ("Keep", ""),
    Verdict.RESTRICTED: ("Restricted", ""),
}
METHOD = (
    "A result's yield is the usage since the task was last done, over its interval. A clean result under 80% "
    "is no evidence, and a finding always counts. The mean yield must reach 90% (FAA AC 120-17B).",
    "The bounds on the share of results with a significant finding are exact and one-sided, each at 95%. "
    "A finding that nobody has classed is taken as significant.",
    "At K times the interval, an upper bound p becomes 1 − (1 − p)^((K / mean yield)³). The power 3 assumes "
    "marked wear-out, since results at one age cannot show the true power. Where a constant rate gives more, "
    "that is taken.",
    "Results are taken as independent and as typical of the fleet, and the task as restoring its item.",
    "A task is to be shortened if its lower bound is above the acceptable share. One that is restricted, or "
    "of category 5 or 8, is never recommended for extension. Nor is one with an alert open on its chapter.",
    "After a change, each review judges the results at the new interval, and says if the findings rise.",
)
SIGNERS = (
    "Prepared by",
    "Reviewed by the reliability board",
    "Approved for the operator",
    "For the authority",
)


def oil_row(engine: Engine) -> dict[str, Any]:
    row = {name: getattr(engine, name) for name in (*OIL_COLUMNS, "fleet", "operator", "limit", "last")}
    return {name: None if value == "" else value for name, value in row.items()}


def task_row(task: Task) -> dict[str, Any]:
    own = {name: getattr(task, name) for name in TASK_COLUMNS[:5]} | vars(task.judged)
    more = {name: getattr(task, name) or None for name in ("title", "ata", "category")}
    return own | more | {"findings_rise": bool(task.change and task.change.rise)}


def span(amount: float, unit: str) -> str:
    return f"{round(amount, 1):,.10g} {unit.removesuffix('s') if amount == 1 else unit}"


def oil_sentence(engine: Engine) -> str:
    if engine.recent is None:
        return "It has too few uplifts with known hours."
    used = f"{round(engine.recent_oil, 1):g} {engine.unit} in {span(engine.recent_hours, 'hours')}"
    said = f"It took {figure(engine.recent)} {engine.unit} an hour: {used}, up to {engine.last}."
    if engine.usual:
        said += f" That is {engine.recent / engine.usual:.1f} times its usual {figure(engine.usual)}"
        said += f", more than uneven filling explains, since {engine.since}." if engine.rising else "."
    return said + (f" The limit is {engine.limit:g}." if engine.limit else "")


def oil_chart(engine: Engine) -> Markup:
    if not engine.course:
        return Markup()
    days, rates = [day.toordinal() for day, _ in engine.course], [rate for _, rate in engine.course]
    named = (engine.course[at][0] for at in sorted({0, len(days) // 2, len(days) - 1}))
    ends = days[0], max(days[-1], days[0] + 1)
    plot = Plot(
        Axis(*ends, [(day.toordinal(), str(day)) for day in named]),
        Axis.linear(0, 1.05 * max(*rates, engine.limit or 0), f"{engine.unit} an hour"),
        f"Oil consumption of {engine.tail}, {engine.name}",
        height=190,
        right=38,
    )
    for level, style in ((engine.usual, "dotted"), (engine.limit, "limit")):
        plot.line(ends, [level] * 2, style) if level else None
    plot.line(days, rates)
    plot.points(days[-1:], rates[-1:], "point bad" if engine.needs_action else "point")
    return plot.svg()


def task_sentence(task: Task) -> str:
    judged, now = task.judged, span(task.interval, task.unit)
    said = f"No result counts yet at {now}."
    if judged.counted:
        said = (
            f"At {now}, {judged.significant:,} of {count(judged.counted, 'result')} had a significant "
            f"finding. The true share lies from {percent(judged.lower, 1)} to {percent(judged.upper, 1)}, "
            f"where {percent(task.acceptable)} is acceptable."
        )
    if change := task.change:
        said += (
            f" Until {change.adopted.day}, at {span(change.adopted.before or 0, task.unit)}, it was "
            f"{change.before[0]:,} of {change.before[1]:,}{': a rise beyond chance' * change.rise}."
        )
    return said


def recommendation(task: Task) -> str:
    longer, needed = span(task.interval * task.times, task.unit), task.judged.more_needed
    why = "an alert is open on its chapter" if task.alerts else f"it would find too much at {longer}"
    return {
        Verdict.SHORTEN: "A shorter interval is recommended.",
        Verdict.EXTEND: f"The results support an interval of {longer}.",
        Verdict.KEEP: f"Keep the interval: {why}.",
        Verdict.RESTRICTED: "Its interval cannot be extended on these results alone.",
        Verdict.TOO_FEW: f"{count(needed, 'more clean result')} at full yield would support {longer}."
        if needed
        else f"The results cannot show that {longer} is safe.",
    }[task.verdict]


def task_figures(file: Dossier) -> list[tuple[str, str]]:
    task, judged = file.task, file.task.judged
    longer = span(task.interval * task.times, task.unit)
    left_out = Counter(each.left_out for each in task.results if each.left_out and each.is_result)
    lines = {
        "Chapter": task.ata,
        "Failure effect category": task.category,
        "Done": f"{count(task.done, 'time')}, on {len({each.tail for each in task.results}):,} aircraft",
        "Counted": f"{judged.counted:,}",
        "Left out": "; ".join(f"{number:,} where {reason}" for reason, number in left_out.most_common()),
        "Found": listing(
            [f"{number:,} {name}" for name, number in sorted(task.found.items()) if name != "none"]
        ),
        "Mean yield": percent(judged.mean_yield),
        f"Share at {longer}, at most": percent(judged.upper_extended, 1),
        "The same at a constant rate": percent(judged.upper_constant, 1),
    }
    return [(name, value) for name, value in lines.items() if value]


def service_sentence(file: Dossier) -> str:
    if not file.task.ata:
        return "The task list gives it no chapter."
    years = (
        f"{count(each.events, 'failure')} from {each.first} to {each.last}, or "
        f"{figure(each.per * each.events / each.exposure)} {unit(each.per, each.basis)}"
        for each in file.in_service
    )
    said = (
        f"Chapter {file.task.ata} had {'; and '.join(years)}."
        if file.in_service
        else "Its chapter has no rate."
    )
    return f"{said} {'An' if file.task.alerts else 'No'} alert is open on it."


def life_sentence(file: Dossier) -> str:
    assert file.life
    age, (shape, low, high) = file.life.age, map(figure, file.life.shape)
    return (
        f"A Weibull fit to {file.life.results:,} results has the shape {shape} ({low} to {high}). "
        f"{percent(file.task.acceptable)} have a significant finding by {figure(age.value)} {file.task.unit} "
        f"({figure(age.lower)} to {figure(age.upper)}){', beyond the ages seen' * age.extrapolated}. "
        "These bounds are at 90%. The verdict does not use it."
    )


def task_chart(task: Task) -> Markup:
    """The upper bounds as bars, with the observed share as a point."""
    judged = task.judged
    bounds = [100 * (each or 0) for each in (judged.upper, judged.upper_extended)]
    names = [(at, span(task.interval * times, task.unit)) for at, times in enumerate((1, task.times))]
    acceptable, title = 100 * task.acceptable, "Share with a significant finding, at most, in %"
    plot = Plot(
        Axis(-0.6, 1.9, names), Axis.linear(0, 1.15 * max(*bounds, acceptable), title), title, height=190
    )
    for at, bound in enumerate(bounds):
        plot.uprights(
            [at], [0], [bound], "bar alert" if task.verdict == Verdict.SHORTEN else "bar", width=0.5
        )
    plot.line([-0.6, 1.9], [acceptable] * 2, "limit")
    plot.label(1.9, acceptable, "acceptable", anchor="end")
    if judged.counted:
        plot.points([0], [observed := 100 * judged.significant / judged.counted])
        plot.label(-0.28, observed, "seen", anchor="end", rise=-4 if observed else 4)
    return plot.svg()


def dossier_tables(file: Dossier) -> dict[str, list[dict[str, Any]]]:
    task = file.task
    summary = [
        ("Recommendation", recommendation(task)),
        ("Evidence", task_sentence(task)),
        ("In service", service_sentence(file)),
        *([("Fitted life", life_sentence(file))] if file.life else []),
        *((name.replace("_", " "), value) for name, value in task_row(task).items()),
        ("acceptable", task.acceptable),
        ("times as long", task.times),
    ]
    results = [
        {
            **{name: getattr(each, name) for name in ("day", "tail", "ref", "card", "since")},
            "yield": each.since and each.since / task.interval,
            "since_worked_out": each.derived,
            "finding": each.finding if each.card else each.worst,
            "description": each.description,
            "classed_by": each.classed and each.classed.author,
            "classing_note": each.classed and each.classed.note,
            "left_out_because": each.left_out,
            "from": each.place,
            "other_columns": "; ".join(f"{title}: {text}" for title, text in each.extra.items()),
        }
        for each in task.results
    ]
    return {
        "Summary": [{"item": name, "value": value} for name, value in summary],
        "Results that count": [each for each in results if not each["left_out_because"]],
        "Left out": [each for each in results if each["left_out_because"]],
        "Method": [{"method_and_assumptions": line} for line in METHOD],
        "Approval": [{"role": role, "name": "", "date": "", "signature": ""} for role in SIGNERS],
    }
