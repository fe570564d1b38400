"""One finding on a report's first page."""

from dataclasses import dataclass

from pipeline.findings.follow_up import Tone as Tone


@dataclass(frozen=True)
class Item:
    tag: str
    tone: Tone
    title: str
    text: str
    anchor: str
    alerts: tuple[int, ...] = ()  # of a finding, the leading one first
    proposal: str = ""
    owner: str = ""
    finding: int = 0  # its id, unless several share this place
    remark: bool = False  # it is no finding, but a watch or a note on the data

    @property
    def follow_up(self) -> str:
        """What is proposed and who has it, as sentences."""
        told = (("Proposed", self.proposal), ("Who has it", self.owner))
        return " ".join(f"{name}: {text.rstrip('.')}." for name, text in told if text)
