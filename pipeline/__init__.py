"""fleetrel: the reliability of aircraft fleets, from operators' files to mailed reports."""

import logging

from pipeline.compat import imports

logging.getLogger(__name__).addHandler(logging.NullHandler())
imports.install()
