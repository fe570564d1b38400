"""Tables of oil uplifts, of maintenance tasks and of their results. None holds a failure in service."""
