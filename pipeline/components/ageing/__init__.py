"""Stored installations and lists of removals in, each unit with its age out, by its aircraft's logbook."""
