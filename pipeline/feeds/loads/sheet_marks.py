"""What a workbook shows beside its values: hidden and struck rows, and cells far from the rest."""

from pipeline.feeds.formats.sheet import Sheet, without_rows
from pipeline.feeds.questions import Interview, Question, choices
from pipeline.text import count


def heeding_marks(sheet: Sheet, interview: Interview) -> tuple[Sheet, list[str]]:
    """The sheet as it is to be read, and notes on it."""
    marks, notes = sheet.marks, []
    struck = marks.struck
    if struck:
        rows = f"{count(len(struck), 'row')} struck through, first row {min(struck)}"
        options = choices(leave_out="They were crossed out as wrong.", count="They count like the others.")
        if (
            interview.ask(
                Question("struck-rows", f"{sheet.place}: it has {rows}. Do they count?", options, "leave-out")
            )
            == "count"
        ):
            notes.append(f"Counted {rows}.")
            struck = set()
        else:
            notes.append(f"Left out {rows}.")
    if hidden := marks.hidden - struck:
        notes.append(f"Counted {count(len(hidden), 'hidden or filtered row')}, first row {min(hidden)}.")
    if partly := marks.partly_struck - struck:
        notes.append(
            f"Counted {count(len(partly), 'row')} with a cell struck through, first row {min(partly)}."
        )
    if marks.strays:
        notes.append(
            f"Left unread {count(marks.strays, 'cell')} far from the table, first {marks.first_stray}."
        )
    return without_rows(sheet, struck) if struck else sheet, notes
