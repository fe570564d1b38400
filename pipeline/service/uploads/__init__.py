"""Files that are sent to the web application.

`shelf` keeps them until they are loaded, `reading` previews and loads them, and `senders` keeps an operator's
file within its own feed.
"""
