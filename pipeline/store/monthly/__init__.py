"""The totals of each month, which every change to the records keeps equal to the rows that count.

A month has nearly as many totals as events, and fetching them as rows would take as long as summing them.
So they are stored as packed columns, of which a review reads three years in a few hundredths of a second.
"""
