"""One fleet's reports in, defects out: reports of one aircraft that tell of the same fault."""

from pipeline.stats.repeats.chronic import LOOKS_BACK, Defect, chronic_defects
from pipeline.stats.repeats.links import days_in, joined, linked_runs, merged, repeated
from pipeline.stats.repeats.words import Reports, reports_of, telling_words

__all__ = [
    "LOOKS_BACK",
    "Defect",
    "Reports",
    "chronic_defects",
    "days_in",
    "joined",
    "linked_runs",
    "merged",
    "repeated",
    "reports_of",
    "telling_words",
]
