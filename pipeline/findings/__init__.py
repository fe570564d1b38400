"""The facts of a review in; out come its findings, one for each cause, with what people did about each.

`finders` find them, `merging` makes one of those with one cause, `storing` gives each a lasting id, and
`handling` adds its owner, cases and known causes.
"""
