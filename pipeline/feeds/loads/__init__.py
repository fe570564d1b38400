"""One file as one transaction: its records are stored and settled against those that are there."""
