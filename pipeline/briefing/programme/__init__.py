"""A reliability programme's figures for each fleet: flying, dispatch, deferred defects and engines."""

from pipeline.briefing.programme.flying import Flying, flying_of
from pipeline.briefing.programme.interruptions import WINDOWS, Dispatch

__all__ = ["WINDOWS", "Dispatch", "Flying", "flying_of"]
