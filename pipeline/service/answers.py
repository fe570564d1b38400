"""What a person says of a file, as it is typed; and answers as they are given one by one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from pipeline.errors import UsageError, suggest
from pipeline.feeds.layouts.layout import FIELDS
from pipeline.feeds.questions import OpenQuestions, Question

Ask = Callable[[Question], str]
_Result = TypeVar("_Result")


def answers_of(given: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    """By question, from a mapping or from texts like `date-order=day-first`."""
    if isinstance(given, Mapping):
        return {str(name): str(answer) for name, answer in given.items()}
    answers = {}
    for text in [given] if isinstance(given, str) else given:
        name, _, answer = text.partition("=")
        if not (name.strip() and answer.strip()):
            raise UsageError(f"'{text}' is no answer. Write it as ID=CHOICE, such as date-order=day-first.")
        answers[name.strip()] = answer.strip()
    return answers


def type_of(typed: str | None) -> str | None:
    name = typed and _name(typed)
    if name is not None and name not in FIELDS:
        raise UsageError(f"'{typed}' is no type of record. {suggest(name, FIELDS)}")
    return name


def uses_of(given: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    """By field, from a mapping or from texts like `hours=Air time`."""
    uses = {_name(name): column for name, column in _pairs(given, "FIELD=COLUMN, such as hours=Air time")}
    known = {name for fields in FIELDS.values() for name in fields}
    for name in uses.keys() - known:
        raise UsageError(f"'{name}' is no field. {suggest(name, known)}")
    return uses


def values_of(given: Mapping[str, str | Sequence[str]] | Sequence[str]) -> dict[str, list[str]]:
    """By column, from a mapping or from texts like `Version=Actual`."""
    values: dict[str, list[str]] = {}
    for column, value in _pairs(given, "COLUMN=VALUE, such as Version=Actual"):
        values.setdefault(column, []).append(value)
    return values


def _name(typed: str) -> str:
    return "_".join(typed.lower().replace("-", " ").split())


def _pairs(given: Mapping[str, str | Sequence[str]] | Sequence[str], form: str) -> Iterator[tuple[str, str]]:
    if isinstance(given, Mapping):
        for name, own in given.items():
            yield from ((name, str(each)) for each in (own if isinstance(own, list | tuple) else [own or ""]))
        return
    for text in [given] if isinstance(given, str) else given:
        name, equals, value = text.partition("=")
        if not (name.strip() and equals):
            raise UsageError(f"'{text}' cannot be understood. Write it as {form}.")
        yield name.strip(), value.strip()


def answering(
    read: Callable[[Mapping[str, str]], _Result], answers: Mapping[str, str], ask: Ask | None
) -> _Result:
    """Read a file until no question is open. No transaction is, while a person thinks.

    Later questions were found by taking the suggested answers, so any other answer starts a new reading.
    """
    while True:
        try:
            return read(answers)
        except OpenQuestions as stopped:
            if ask is None:
                raise
            for question in stopped.questions:
                answers = {**answers, question.id: question.choice(ask(question))}
                if answers[question.id] != question.taken:
                    break
