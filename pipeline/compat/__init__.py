"""Released Python names that have moved or have no job left. `moved` lists them."""
