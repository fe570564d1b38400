"""Who is asking, and whether they may: the roles of routes, visits, and guesses at passwords."""
