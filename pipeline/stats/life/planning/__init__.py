"""What lives mean for planning: mean times, removals to expect, spares and the age to replace at."""
