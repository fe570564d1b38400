"""What the fleet's own records say about its components: removals, lives and wear."""

from pipeline.components.findings import PartFinding
from pipeline.components.parts import part_findings

__all__ = ["PartFinding", "part_findings"]
