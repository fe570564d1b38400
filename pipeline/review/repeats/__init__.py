"""Single reports in, repeated defects out. Chronic ones are counted apart from their fleet."""
