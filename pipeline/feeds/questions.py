"""What a file leaves open, as data, and the answers that settle it."""

import re
import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from pipeline.errors import InputError, suggest

_LONGEST_ANSWER = 200


@dataclass(frozen=True)
class Choice:
    """`text` says what the choice would give."""

    id: str
    text: str


@dataclass(frozen=True)
class Question:
    """`text` names the place, and shows the cells concerned."""

    id: str
    text: str
    choices: Sequence[Choice]
    suggested: str | None  # only where there is evidence for it
    free: bool = False  # any other text is an answer too, such as a fleet's name
    lasting: bool = True  # its answer holds for the feed's later files
    quotes_stored: bool = False  # it shows what other files have brought

    @property
    def taken(self) -> str:
        """The answer for the time being."""
        return self.suggested or self.choices[0].id

    def choice(self, typed: str) -> str:
        """The choice that a person means by what they typed."""
        text = " ".join(typed.split())
        for choice in self.choices:
            if choice.id.casefold() == text.casefold():
                return choice.id
        if self.free and 0 < len(text) <= _LONGEST_ANSWER and text.isprintable():
            return text
        nearest = suggest(text, [choice.id for choice in self.choices])
        raise InputError(f"'{typed}' is no answer to the question '{self.id}'. {nearest}")


class OpenQuestions(InputError):
    """Nothing of the file was stored. `dangerous` describes the dangerous events that it seems to hold."""

    def __init__(
        self, file: str, questions: Sequence[Question], dangerous: Sequence[str] = (), feed: str = ""
    ) -> None:
        super().__init__(file, questions, dangerous, feed)
        self.file, self.questions, self.dangerous, self.feed = file, list(questions), list(dangerous), feed

    def __str__(self) -> str:
        some = "a question" if len(self.questions) == 1 else f"{len(self.questions)} questions"
        lines = [f"{question.text}\n{listed(question)}" for question in self.questions]
        command = f'fleetrel ingest "{self.file}"' + f" --feed {self.feed}" * bool(self.feed)
        ways = [f"To take what is suggested: {command} --accept"] * all(q.suggested for q in self.questions)
        ways += [f"To choose yourself:        {command} {as_options(self.questions)}"]
        return "\n".join([*lines, f"Nothing was stored, since the file leaves {some} open.", *ways])


def as_options(questions: Sequence[Question]) -> str:
    answers = (f"{each.id}={each.suggested or 'CHOICE'}" for each in questions)
    return " ".join(f"--answer {shlex.quote(answer)}" for answer in answers)


@dataclass
class Interview:
    """The questions that come up while one file is read.

    An open question is given an answer for the time being, so that one reading finds them all.
    """

    given: Mapping[str, str] = field(default_factory=dict)  # by a person, for this file
    kept: dict[str, str] = field(default_factory=dict)  # from the feed's earlier files
    accept: bool = False
    patient: bool = True  # false if an open question ends the reading at once
    open: dict[str, Question] = field(default_factory=dict)
    settled: dict[str, tuple[Question, str]] = field(default_factory=dict)  # by `given` or `accept`
    used: dict[str, str] = field(default_factory=dict)  # every answer that was needed

    def ask(self, question: Question) -> str:
        if question.id in self.given:
            answer = question.choice(self.given[question.id])
            self.settled[question.id] = question, answer
        elif (kept := self.kept.get(question.id)) and _fits(question, kept):
            answer = kept
        elif self.accept and question.suggested:
            answer = self.settled.setdefault(question.id, (question, question.suggested))[1]
        elif not self.patient:
            raise InputError(question.text)
        else:
            answer = self.open.setdefault(question.id, question).taken
        self.used[question.id] = answer
        return answer

    def apart(self, patient: bool = False) -> "Interview":
        """For a part of the file that may not be read after all. Its questions count once it is included."""
        return Interview(self.given, dict(self.kept), self.accept, self.patient or patient)

    def include(self, other: "Interview") -> None:
        for name, question in other.open.items():
            self.open.setdefault(name, question)
        self.settled |= other.settled
        self.used |= other.used

    def refuse_stray_answers(self, file: str) -> None:
        """A mistyped id must not leave its question to `accept`. Any other may be meant for another file."""
        for name in self.given.keys() - self.used.keys():
            if near := get_close_matches(name, self.settled.keys() - self.given.keys(), 1, 0.8):
                raise InputError(f"{file}: it has no question '{name}'. Did you mean '{near[0]}'?")

    def known(self, question_id: str) -> str | None:
        return self.given.get(question_id) or self.kept.get(question_id)

    def forget(self, question_id: str) -> None:
        """The file contradicts the answer that was kept."""
        self.kept.pop(question_id, None)

    @property
    def to_keep(self) -> dict[str, str]:
        return {name: answer for name, (question, answer) in self.settled.items() if question.lasting}


def choices(**texts: Any) -> list[Choice]:
    """Underscores in a name become dashes. A choice without a text is left out."""
    return [Choice(name.replace("_", "-"), text) for name, text in texts.items() if text]


def slug(text: str) -> str:
    """Text as part of an id or a file's name, which can be typed in any shell."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.sub(r"[\W_]+", "-", bare.casefold()).strip("-")[:40].strip("-")


def _fits(question: Question, answer: str) -> bool:
    return question.free or any(choice.id == answer for choice in question.choices)


def listed(question: Question) -> str:
    lines = [
        f"  {question.id}={choice.id}: {choice.text}{' (suggested)' * (choice.id == question.suggested)}"
        for choice in question.choices
    ]
    return "\n".join([*lines, *[f"  {question.id}=...: Or give your own."] * question.free])
