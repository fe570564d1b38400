"""The list of tasks, their results, and the non-routine cards that name them."""

from pipeline.feeds.layouts.layout import Record, Source
from pipeline.feeds.record_types.tasks import CLASSES, TASK_RESULTS, TASKS, parse_finding
from pipeline.feeds.understanding import logs, whose
from pipeline.feeds.understanding.study import Study
from pipeline.feeds.understanding.titled import columns_for, is_called, means, take
from pipeline.feeds.values.words import bare, meanings

_FINDING = TASK_RESULTS.fields["finding"]


def tasks_in(study: Study) -> Record | None:
    """A column for the task is not enough: a defect log may cite one, and a sortie has its own."""
    named = columns_for(study, TASKS.fields["task"])
    if not named or (named[0].rows and named[0].filled < 0.5) or not means(named[0].title, "task"):
        return None

    def has(*patterns: str) -> bool:
        return any(means(column.title, *patterns) for column in study.columns)

    on_aircraft = bool(study.free("tail"))
    found = on_aircraft and has("finding", "card", "failure report")
    if not found and (has("interval") or (is_called(study, "task") and not on_aircraft)):
        return _task_list(study)
    if not on_aircraft or any(column.words.has("kind", "event") for column in study.filled("kind")):
        return None
    if has("parent task") or (has("card") and is_called(study, "card")):
        return _results(study, cards=True)
    flown = any(not means(column.title, "since") for column in study.filled("hours", "cycles"))
    planned = has("plan", "done") or (not flown and (has("since") or found))
    repairs = logs.defect_text(study) and not found
    return _results(study, cards=False) if planned and not repairs else None


def _task_list(study: Study) -> Record | None:
    found = take(study, TASKS.fields.values())
    if found.keys().isdisjoint(TASKS.needs[-1]):
        return None
    study.pick("fleet", [column for column in study.columns if means(column.title, "applies")][:1])
    owners = {name: source for name, source in whose.owners_of(study).items() if name != "operator"}
    return Record(type=TASKS.name, columns=found | owners)


def _results(study: Study, cards: bool) -> Record | None:
    if not (found := whose.dated_aircraft(study)):
        return None
    take(study, [TASK_RESULTS.fields["task"]])
    rivals = columns_for(study, _FINDING)
    graded = [c for c in rivals if c.said or c.mostly(lambda cell: bare(cell) in meanings("result"), 1)]
    graded.sort(key=lambda column: (not column.said, not set(map(bare, column.distinct)) & set(CLASSES[1:])))
    column = study.pick("finding", (graded or ([] if cards else rivals))[:1])
    if cards:
        numbered = (c for c in study.columns if means(c.title, "card -description") and c.filled == 1)
        study.pick("id", [c for c in numbered if c not in study.chosen.values() and not c.holds_dates][:1])
        found |= {"card": Source(value="yes"), "finding": Source(value="significant")}
    found |= take(study, (each for each in TASK_RESULTS.fields.values() if column or each is not _FINDING))
    if column and not set(map(bare, column.distinct)) <= set(CLASSES):
        if cards or "none" not in map(parse_finding, column.distinct):
            found["finding"] = study.source("finding", default="significant" if cards else "none")
        worded = column not in graded and column.holds_text
        if (
            worded
            and ("description" not in found or means(column.title, "-card"))
            and "description" not in study.said
        ):
            found["description"] = Source(column=[study.titles[column.at]])
    what = "non-routine cards, each a finding of its task" if cards else "the results of maintenance tasks"
    study.notes.append(f"Read as {what}. None counts as a failure in service.")
    if "finding" not in found:
        study.notes.append("No column says what was found. Load the non-routine cards of these checks too.")
    return Record(type=TASK_RESULTS.name, columns=found)
