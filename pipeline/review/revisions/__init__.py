"""Reviews as records: which stored ones the data have outdated, and what each revision changes."""
