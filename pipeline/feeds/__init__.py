"""Files in: read a table, map its columns, parse its values, load it."""
