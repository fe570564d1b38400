"""A file that comes again after a later one has corrected it."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.feeds.formats.files import name_of
from pipeline.feeds.loads.attempt import GO_BACK, Arrival
from pipeline.feeds.questions import Interview, OpenQuestions, Question, choices
from pipeline.store.loading import changes, journal
from pipeline.text import listing


def with_its_copy(arrival: Arrival, copy: journal.Entry, feed: str | None) -> Arrival:
    """It takes the place of the load of the same bytes, unless it is to replace what came since."""
    if arrival.told.replace:
        *_, latest = journal.list_loads(arrival.connection, source_id=copy["source_id"], withdrawn_at=None)
        return arrival if latest["id"] == copy["id"] else anew(arrival, copy)
    later = changes.correctors(arrival.connection, copy["id"])
    back = later and arrival.is_read_as(copy) and goes_back(arrival, copy, later, feed)
    return anew(arrival, copy) if back else arrival


def anew(arrival: Arrival, copy: journal.Entry) -> Arrival:
    """As a corrected copy, which ranks above all earlier files."""
    return replace(
        arrival, told=replace(arrival.told, replace=True), earlier=None, source_id=copy["source_id"]
    )


def goes_back(arrival: Arrival, copy: journal.Entry, later: Sequence[str], feed: str | None) -> bool:
    file, interview = name_of(arrival.path), Interview(arrival.told.answers, accept=arrival.told.accept)
    text = f"{file}: it is the file of load {copy['id']} again, which {listing(later)} has since corrected."
    options = choices(no="No: the correction stands.", yes="Yes: it replaces its months again.")
    question = Question(GO_BACK, f"{text} Go back to it?", options, "no", lasting=False, quotes_stored=True)
    answer = interview.ask(question)
    if interview.open:
        raise OpenQuestions(file, [question], feed=feed or "")
    return answer == "yes"
