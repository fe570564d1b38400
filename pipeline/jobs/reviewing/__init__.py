"""Reviews as work: when each is due, writing its reports, and who gets mail on it."""
