"""The web application: requests in, calls to the services, pages out.

`access` decides who may ask what, `forms` and `tasks` carry out changes, and `pages` has one module for each
part of the menu.
"""
