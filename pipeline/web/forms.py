"""Sending a form: the change is made in the background, and a refused one comes back as it was typed."""

import secrets
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any, TypeVar

from flask import redirect, request, url_for
from werkzeug import Response

from pipeline.jobs.outcome import Level, Line
from pipeline.web.access.guards import me, visit
from pipeline.web.access.visits import Refusal
from pipeline.web.faults import explained
from pipeline.web.office import office
from pipeline.web.tasks import Task
from pipeline.web.worker import Job, Progress

Result = TypeVar("Result")
Then = str | Callable[[Result], Response | str | None]
"""What follows a change: a message, or a function of its result that gives a message or a response."""

PATIENCE_SECONDS = 3.0
_OWN_FIELDS = ("csrf_token", "form", "once", "seen")


def typed(name: str) -> str:
    return request.form.get(name, "").replace("\r\n", "\n").strip()


def changed(name: str) -> bool:
    """Against what the field held when its page was made."""
    return name in request.form and typed(name).split() != typed(f"was-{name}").split()


def say(*messages: str) -> None:
    """On the next page."""
    visit().messages |= dict.fromkeys(messages, "done")


def warn(*lines: Line | str) -> None:
    """Likewise, of what needs a person. A job's lines say for themselves whether they do."""
    for line in lines:
        text, done = (line.text, line.level == Level.DONE) if isinstance(line, Line) else (line, False)
        visit().messages[text] = "plain" if done else ""


def perform(title: str, work: Callable[[], Result], back: str, then: Then[Result]) -> Response:
    """A small change. `work` runs in another thread, and cannot see the request."""
    return _start(title, lambda _: work(), back, then, long=False)


def perform_apart(title: str, job: Job[Result], back: str, then: Then[Result]) -> Response:
    """A long one, in the worker's process."""
    here = office()
    return _start(title, lambda progress: here.apart(job, progress), back, then, long=True)


def refuse(reason: str, back: str) -> Response:
    return _back_with(Refusal(typed("form"), _values(), reason), back)


def _start(
    title: str, work: Callable[[Progress], Result], back: str, then: Then[Result], *, long: bool
) -> Response:
    form, values = typed("form"), _values()

    def show(task: Task) -> Response:
        task.seen = True
        try:
            result = task.future.result()
        except Exception as error:
            return _back_with(Refusal(form, values, explained(error)), back)
        answer = then if isinstance(then, str) else then(result)
        if isinstance(answer, Response):
            return answer
        if answer:
            say(answer)
        return redirect(back, 303)

    files = [file.filename for _, file in request.files.items(multi=True)]
    sent = hash((request.path, str(request.form), str(files))) if typed("once") else None
    task = office().tasks.start(Task(title, me().key, show, sent), work, long=long)
    wait([task.future], PATIENCE_SECONDS)
    return show(task) if task.future.done() else redirect(url_for("work.task", task_id=task.id), 303)


def _back_with(refusal: Refusal, back: str) -> Response:
    visit().refusal = refusal
    return redirect(f"{back.partition('#')[0]}#refused", 303)


def _values() -> dict[str, list[str]]:
    """Passwords are never kept."""
    return {
        name: values
        for name, values in request.form.lists()
        if name not in _OWN_FIELDS and "password" not in name
    }


@dataclass
class Filling:
    """For the templates of one page: what its forms hold."""

    refusal: Refusal | None
    form: str = ""
    shown: bool = False  # the refused form is on the page

    def begin(self, form: str) -> str:
        """Gives the reason, if this is the form that was refused."""
        self.form = form
        if self.refusal and self.refused(form):
            self.shown = True
            return self.refusal.reason
        return ""

    def refused(self, *forms: str) -> bool:
        return self.refusal is not None and self.refusal.form in forms

    def values(self, name: str, stored: list[Any]) -> list[Any]:
        """What was typed. A field that was left alone shows what is stored now, which may be another's."""
        if not (self.refusal and self.refused(self.form)):
            return stored
        values = self.refusal.values
        return stored if values.get(name, []) == values.get(f"was-{name}") else values.get(name, [])

    def value(self, name: str, stored: Any = "") -> str:
        return str(next(iter(self.values(name, [stored])), "") or "")

    @property
    def texts(self) -> list[str]:
        values = self.refusal.values if self.refusal else {}
        return [text for name, own in values.items() if not name.startswith("was-") for text in own if text]

    @staticmethod
    def once() -> str:
        return secrets.token_hex(8)
