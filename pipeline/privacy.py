"""What a field of a dataclass holds, for the gate. Text without one of these marks is taken for people's."""

from typing import Annotated, TypeVar

T = TypeVar("T")

Code = Annotated[T, "code"]
"""Only fleetrel's own words, which name nobody."""

Sentence = Annotated[T, "sentence"]
"""Our own sentences, in which a bare number is a figure and no serial number."""

Private = Annotated[T, "private"]
"""For no audience. The gate gives the field its default."""

Member = Annotated[T, "member"]
"""A name of the sort that the field `dimension` beside it says, such as a tail."""
