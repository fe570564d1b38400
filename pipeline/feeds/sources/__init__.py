"""A source is a stream of files that people would name: the technical log, the ATR's hours.

`traits` says what a file is like, `recognition` which source it continues, and `assigning` records that.
"""
