"""A whole workspace as one archive, and back. Its database is a SQLite file there, whichever it came from."""
