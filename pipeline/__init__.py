"""fleetrel: the reliability of aircraft fleets, from operators' files to mailed reports."""
