"""Looking into the events: from a fleet down to one serial number, and by the words of descriptions."""

from pipeline.service.explore.lines import Explored, Line
from pipeline.service.explore.scope import ANY_KIND, Scope
from pipeline.service.explore.views import choices, events, explore

__all__ = ["ANY_KIND", "Explored", "Line", "Scope", "choices", "events", "explore"]
