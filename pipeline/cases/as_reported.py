"""Cases as a report carried them, stored with it so that its readers go on seeing just that."""

import json
from collections.abc import Sequence
from typing import Any

from pydantic import ConfigDict, TypeAdapter

from pipeline.cases.summaries import CaseSummary

# A stored summary must stay readable, so give every new field of one a default.
_SUMMARIES = TypeAdapter(list[CaseSummary], config=ConfigDict(ser_json_inf_nan="strings", defer_build=True))


def packed(cases: Sequence[CaseSummary]) -> Any:
    return json.loads(_SUMMARIES.dump_json(list(cases), warnings="error"))


def unpacked(stored: Any) -> list[CaseSummary]:
    return _SUMMARIES.validate_python(stored)
