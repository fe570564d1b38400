"""Cases: the experts' investigations of alerts, their actions, and whether those worked."""

from pipeline.cases.adopted import open_for_adopted
from pipeline.cases.summaries import ActionSummary, CaseSummary, case_summaries

__all__ = ["ActionSummary", "CaseSummary", "case_summaries", "open_for_adopted"]
