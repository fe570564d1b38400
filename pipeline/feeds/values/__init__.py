"""A cell in, a value or the reason against it out: dates, numbers, durations, names and codes."""
