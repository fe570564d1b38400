"""Cases as pages, charts and sentences."""
