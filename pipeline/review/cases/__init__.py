"""Cases: the experts' investigations of alerts, their actions, and whether those worked."""

from pipeline.review.cases.adopted import open_for_adopted
from pipeline.review.cases.summaries import ActionSummary, CaseSummary, case_summaries

__all__ = ["ActionSummary", "CaseSummary", "case_summaries", "open_for_adopted"]
