"""A snapshot in, series out: events matched to exposure, with rates, references and W."""
