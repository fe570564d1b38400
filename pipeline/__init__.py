"""fleetrel: the reliability of aircraft fleets, from operators' files to mailed reports."""

import logging

from pipeline import old_names

logging.getLogger(__name__).addHandler(logging.NullHandler())
old_names.install()
