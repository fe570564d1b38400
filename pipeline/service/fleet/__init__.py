"""What the pages show of the fleets, of each aircraft and part, and of a search."""
