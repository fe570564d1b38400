"""The stored rows as a review sees them: one snapshot, under the names that the aliases give.

Out come who reports what in which month, exposure counted once, and totals of events.
"""
