"""Pure numerics. Nothing here knows a database, a file or the clock."""
