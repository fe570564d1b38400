"""What the web application's pages show, put together from the other services.

`month` and `standing` are for the experts and `readers` for one audience. `warm` keeps their results while
the data stand.
"""
