"""One function for each thing that a user can do. Each checks its arguments and owns its transaction.

In come a `Context` and values as a person gives them; out come results as data, or a `FleetrelError`.
Front ends only parse, call and show. They import the module they need, so that each starts quickly.
"""
