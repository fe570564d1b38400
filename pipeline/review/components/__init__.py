"""What the fleet's own records say about its components: removals, lives and wear."""

from pipeline.review.components.findings import PartFinding
from pipeline.review.components.parts import part_findings

__all__ = ["PartFinding", "part_findings"]
