"""Files in, sheets of text cells out: text, printed reports, JSON, workbooks and archives, within limits.

Nothing here knows what a column means.
"""
