"""One file as one transaction: opened, asked about, stored, and summed up for its user."""
