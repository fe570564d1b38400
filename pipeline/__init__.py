"""fleetrel: the reliability of aircraft fleets, from operators' files to mailed reports."""

from pipeline import old_names

old_names.install()
