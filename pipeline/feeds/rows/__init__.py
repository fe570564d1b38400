"""Rows of a known layout in, checked records out, with the reason for each row that gives none."""
