"""The inboxes. In come files as senders leave them; each is loaded, held for an answer, or refused."""

from pipeline.jobs.inbox.collecting import collect
from pipeline.jobs.inbox.filing import NOTE_SUFFIX, refused_files

__all__ = ["NOTE_SUFFIX", "collect", "refused_files"]
