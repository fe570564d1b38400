"""Queries on the records that count: usage, events, components and deferrals."""
