"""Short letters to the experts and the readers, on something other than figures."""

from collections.abc import Mapping, Sequence

from pipeline.cases import CaseSummary
from pipeline.render.cases.sentences import subject
from pipeline.render.item import Item
from pipeline.render.mail import NOTICE_LETTERS, Draft, Letter, letter_of
from pipeline.settings import Settings
from pipeline.text import listing


def held_letter(particulars: tuple[str, Sequence[str], str] | None, settings: Settings) -> Letter:
    """`particulars` are the file's name, events and questions, for those who may read them."""
    file, events, questions = particulars or ("a file", (), "")
    items = [Item("! Dangerous", "alert", each, "", "") for each in events]
    draft = Draft(
        f"Possible dangerous event in {file}, which is not loaded yet",
        "Possible dangerous event",
        f"There seems to be a dangerous event in {file}. The file leaves a question open, so nothing of it "
        "is stored, and no report counts it yet.",
        [*items, *[Item("? Question", "watch", "What has to be answered", questions, "")] * bool(questions)],
        "Once the file is loaded, each audience is told as usual. To see why it is held: fleetrel status",
        letters=NOTICE_LETTERS,
    )
    return letter_of(draft, settings)


def reminder_letter(drafts: Mapping[str, str], settings: Settings) -> Letter:
    """`drafts` has a sentence for each period's title."""
    draft = Draft(
        f"Reminder: {listing(list(drafts), 3)} not yet released",
        "Waiting for a release",
        "No other audience gets a review until somebody releases it.",
        [Item("Draft", "watch", period, sentence, "") for period, sentence in drafts.items()],
        "You are reminded again until that is done.",
        page=("Open the reviews", "reviews"),
    )
    return letter_of(draft, settings)


def request_letter(case: CaseSummary, settings: Settings) -> Letter:
    """Of a case that has passed the audience's gate, and holds only the actions that are asked for."""
    draft = Draft(
        f"Request on {subject(case)}",
        "A request from the reliability office",
        f"Case {case.id}: {subject(case)}.",
        [
            Item("Request", "watch", f"Action {each.number}, for {each.owner}, due {each.due}", each.text, "")
            for each in case.actions
        ],
        "This is sent ahead of the next review, which will have the rest of the case.",
        letters=NOTICE_LETTERS,
        page=("Answer on the case", f"cases/{case.id}"),
    )
    return letter_of(draft, settings)
