"""The changes that people make to cases. Each is checked, then added as an entry with who and when."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any

from pipeline.cases.aims.aim import Aim, aim_of
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import METHODS, Action, Case, all_cases, find_case
from pipeline.cases.matrix import Matrix
from pipeline.cases.same_rise import alerts_of_the_same_rise
from pipeline.cases.states import CaseState
from pipeline.cases.summaries import summaries_of
from pipeline.cases.tree import find_branch
from pipeline.errors import InputError, Remedy, suggest
from pipeline.review.alerts.timeline import accept_level, find_alert
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.cases import word_key
from pipeline.stats.detection import Reason
from pipeline.store.reviewing.alerts import Alert, save
from pipeline.store.reviewing.cases import Edit, Entry, add_case, add_entry
from pipeline.text import listing

_LONGEST_TEXT = 10_000


@dataclass(frozen=True)
class Editor:
    """One person at one moment. The snapshot must be on a transaction that writes to the topic `reviews`."""

    snapshot: Snapshot
    by: str
    now: datetime

    def open(self, alert_id: int, title: str = "") -> int:
        alert = find_alert(self.snapshot.connection, alert_id)
        if alert.retracted:
            raise InputError(
                f"Later data undid alert {alert.id}.", Remedy("List those that stand: {}", "alerts", "--all")
            )
        self._refuse_a_second_case(alert)
        return add_case(
            self.snapshot.connection, alert.id, self._entry(Edit.OPENED, title=checked_text(title))
        )

    def open_without_alert(self, unraised: Alert, title: str, **details: Any) -> int:
        """`details` are the first `period` to report it, its subject's `label`, and `for_manufacturer`."""
        opening = self._entry(Edit.OPENED, title=checked_text(title, "The title"), **details)
        return add_case(self.snapshot.connection, save(self.snapshot.connection, unraised), opening)

    def set_title(self, case_id: int, title: str) -> None:
        case, title = find_case(self.snapshot.connection, case_id), checked_text(title, "The title")
        if title != case.title:
            self._add(case, Edit.TITLE, title=title)

    def name_team(self, case_id: int, members: Mapping[str, str]) -> None:
        """By role. An empty name leaves the role vacant."""
        self._add(
            self._open_case(case_id),
            Edit.TEAM,
            **{role: checked_text(name) for role, name in members.items()},
        )

    def add_cause(self, case_id: int, branch: str, text: str) -> str:
        case, branch = self._open_case(case_id), find_branch(self.snapshot.settings.cases.tree, branch)
        if case.causes.get(branch) and not text.strip():
            raise InputError(
                f"Under {branch} the cause stays “{case.causes[branch]}”, since nothing was written to take "
                "its place. Say what was found, or rule it out."
            )
        self._add(case, Edit.CAUSE, branch=branch, text=checked_text(text))
        return branch

    def rule_out(self, case_id: int, branch: str, text: str) -> str:
        case = self._open_case(case_id)
        branch = branch if branch in case.causes else find_branch(self.snapshot.settings.cases.tree, branch)
        self._add(case, Edit.CAUSE_RULED_OUT, branch=branch, text=checked_text(text))
        return branch

    def add_note(self, case_id: int, text: str, audience: str = "") -> None:
        """With `audience`, it is the answer of one of its readers."""
        details = {"text": checked_text(text, "The note")} | ({"audience": audience} if audience else {})
        self._add(find_case(self.snapshot.connection, case_id), Edit.NOTE, **details)

    def mark_read(self, case_id: int, numbers: Collection[int]) -> list[int]:
        """Of readers' answers. Gives those that were unread."""
        case = find_case(self.snapshot.connection, case_id)
        for number in set(numbers) - {each.number for each in case.answers}:
            raise InputError(
                f"Case {case.id} has no answer {number}.", Remedy("See: {}", "case show", case.id)
            )
        if unread := [each.number for each in case.answers if each.number in numbers and not each.read_by]:
            self._add(case, Edit.READ, numbers=unread)
        return unread

    def note_sending(self, case: Case, action: Action, audience: str) -> None:
        """The entry keeps the words that went, whatever becomes of the action."""
        words = {"text": action.text, "owner": action.owner, "due": str(action.due)}
        self._add(case, Edit.SENT, number=action.number, audience=audience, **words)

    def add_assumption(self, case_id: int, text: str, opposite: str) -> None:
        both = {
            "text": checked_text(text, "The assumption"),
            "opposite": checked_text(opposite, "The opposite"),
        }
        self._add(self._open_case(case_id), Edit.ASSUMPTION, **both)

    def set_matrix(self, case_id: int, matrix: Matrix) -> None:
        self._add(self._open_case(case_id), Edit.MATRIX, elements=matrix.elements, weights=matrix.weights)

    def add_action(
        self,
        case_id: int,
        text: str,
        owner: str,
        method: str,
        due: date,
        effective: date | None = None,
        *,
        ata: str = "",
        part: str = "",
        tails: Sequence[str] = (),
    ) -> int:
        case = self._open_case(case_id)
        values = {"text": text, "owner": owner, "method": method, "due": due, "effective": effective}
        aim = aim_of(self.snapshot, case.alert, ata, part, tails)
        values |= {name: value for name, value in asdict(aim).items() if value}
        number = len(case.actions) + 1
        self._add(case, Edit.ACTION, number=number, **_stored(case, values), answers=self._sent_back(case))
        return number

    def change_action(self, case_id: int, number: int, **values: Any) -> None:
        """`values` are fields of the action."""
        case = find_case(self.snapshot.connection, case_id)
        action = action_of(case, number)
        if action.embodied and values.get("effective", action.effective) != action.effective:
            raise InputError(
                f"Action {number} has a day for each aircraft.",
                Remedy("To change those: {}", "case embodied", case.id, number, "FILE"),
            )
        typed = asdict(Aim()) | {name: values[name] for name in asdict(Aim()) if name in values}
        aim = asdict(aim_of(self.snapshot, case.alert, **typed))
        values |= {name: aim[name] for name in aim if name in values}
        self._add(case, Edit.ACTION_CHANGED, number=number, **_stored(case, values))

    def embody(self, case_id: int, number: int, days: Mapping[str, date | None]) -> list[str]:
        """By aircraft; None takes its day back. Gives those whose day has changed."""
        case = find_case(self.snapshot.connection, case_id)
        action = action_of(case, number)
        if outside := sorted({tail for tail in days if days[tail]} - set(action.tails or days)):
            raise InputError(
                f"Action {number} is aimed at {listing(action.tails)}, and not at {listing(outside)}.",
                Remedy(
                    "Remove those rows, or widen its aim: {}",
                    "case update",
                    case.id,
                    number,
                    "--tail T --tail T",
                ),
            )
        _stored(case, {"effective": max(filter(None, {**action.embodied, **days}.values()), default=None)})
        changed = {tail: day and str(day) for tail, day in days.items() if action.embodied.get(tail) != day}
        if changed:
            self._add(case, Edit.EMBODIED, number=number, days=dict(sorted(changed.items())))
        return sorted(changed)

    def close(self, case_id: int, reason: str) -> None:
        case, answers = self._case_to_end(case_id)
        self._add(case, Edit.CLOSED, text=checked_text(reason, "The reason"), answers=answers)

    def accept(self, case_id: int, reason: str) -> list[Alert]:
        """Close the case, and end its alert with those that only repeat it. Returns the alerts to end."""
        case, answers = self._case_to_end(case_id)
        alert, text = case.alert, checked_text(reason, "The reason")
        ended = alert.cleared_reason in (Reason.RECOVERED, Reason.UNCONFIRMED, Reason.DATA_ENDED)
        if ended or alert.retracted or not alert.raised:
            why = f"Alert {alert.id} has ended" if alert.raised else f"Case {case.id} has no alert"
            raise InputError(
                f"{why}, so there is no new level to accept.",
                Remedy("Close the case instead: {}", "case close", case.id, '--reason "..."'),
            )
        ending = [
            each
            for each in alerts_of_the_same_rise(self.snapshot, case)
            if not each.cleared and not each.accepted
        ]
        ending = [replace(each, accepted=accept_level(self.snapshot.connection, each)) for each in ending]
        self._add(case, Edit.ACCEPTED, text=text, answers=answers, alerts=[each.id for each in ending])
        return ending

    def reopen(self, case_id: int, reason: str) -> None:
        """An accepted level that no review has taken up yet is taken back."""
        case = find_case(self.snapshot.connection, case_id)
        if case.state == CaseState.OPEN:
            raise InputError(f"Case {case.id} is open already.")
        self._refuse_a_second_case(case.alert)
        self._add(case, Edit.REOPENED, text=checked_text(reason, "The reason"))
        for alert in case.accepted:
            if not alert.cleared:
                save(self.snapshot.connection, replace(alert, accepted=None))

    def _open_case(self, case_id: int) -> Case:
        case = find_case(self.snapshot.connection, case_id)
        if case.state != CaseState.OPEN:
            raise _closed(case)
        return case

    def _case_to_end(self, case_id: int) -> tuple[Case, list[int]]:
        """A closed case that has come back can be closed again, which answers the verdict."""
        case = find_case(self.snapshot.connection, case_id)
        answers = self._sent_back(case)
        if case.state != CaseState.OPEN and not answers:
            raise _closed(case)
        return case, answers

    def _sent_back(self, case: Case) -> list[int]:
        (summary,) = summaries_of(self.snapshot, [case], latest_reviewed(self.snapshot, self.now), self.now)
        return [action.number for action in summary.actions if action.sent_back]

    def _refuse_a_second_case(self, alert: Alert) -> None:
        for case in all_cases(self.snapshot.connection):
            if case.state == CaseState.OPEN and alert.id in case.alert_ids:
                raise InputError(
                    f"Alert {alert.id} has an open case already.", Remedy("See: {}", "case show", case.id)
                )

    def _add(self, case: Case, change: Edit, **details: Any) -> None:
        add_entry(self.snapshot.connection, case.id, self._entry(change, **details))

    def _entry(self, change: Edit, **details: Any) -> Entry:
        return Entry(self.now, checked_text(self.by, "The name"), change, details)


def action_of(case: Case, number: int) -> Action:
    if not 1 <= number <= len(case.actions):
        raise InputError(f"Case {case.id} has no action {number}.", Remedy("See: {}", "case show", case.id))
    return case.actions[number - 1]


def _closed(case: Case) -> InputError:
    return InputError(
        f"Case {case.id} is closed.", Remedy("To go on with it: {}", "case reopen", case.id, '--reason "..."')
    )


def _stored(case: Case, values: Mapping[str, Any]) -> dict[str, Any]:
    """Fields of an action, checked, as an entry holds them."""
    stored = {name: str(value) if isinstance(value, date) else value for name, value in values.items()}
    for name, what in (("text", "The action"), ("owner", "The owner")):
        if name in values:
            stored[name] = checked_text(values[name], what)
    if "method" in values:
        stored["method"] = next((m for m in METHODS if word_key(m) == word_key(values["method"])), None)
        if not stored["method"]:
            raise InputError(f"'{values['method']}' is not a method. {suggest(values['method'], METHODS)}")
    if case.has_series and values.get("effective") and values["effective"] <= case.alert.began.first_day:
        raise InputError(
            f"The rise began in {case.alert.began.title}, so an action in effect from {values['effective']} "
            "cannot be what ends it. Check the date, or record it as a note."
        )
    return stored


def checked_text(text: str, needed: str = "") -> str:
    """`needed` names a text that must not be empty. Bytes that the terminal could not decode become ?."""
    text = text.strip().encode(errors="replace").decode()
    if needed and not text:
        raise InputError(f"{needed} is empty. Write a few words.")
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"A text may have {_LONGEST_TEXT:,} characters; this has {len(text):,}. Shorten it.")
    return text
