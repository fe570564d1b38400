"""Files that are sent to the web application.

`shelf` keeps them until they are loaded, `reading` previews and loads them, and `mending` corrects a row.
`senders` keeps an operator's file within its own feed, and `telling` says when that needs a person.
"""
