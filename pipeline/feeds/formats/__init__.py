"""Files in, sheets of text cells out: text files, workbooks and archives, within the limits.

Nothing here knows what a column means.
"""
