"""A page for each aircraft and part, and the search that finds them."""
