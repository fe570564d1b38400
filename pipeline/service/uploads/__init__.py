"""Files that wait to be loaded through the web application.

`pending` keeps them in the queue, `reading` previews and loads them, and `mending` corrects a row.
`senders` keeps an operator's file to what that operator has sent.
"""
