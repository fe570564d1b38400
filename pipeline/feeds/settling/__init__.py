"""Records in, stored and settled against those that are there: which version counts, and what is derived."""
