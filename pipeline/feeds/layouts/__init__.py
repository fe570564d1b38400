"""A sheet in, its meaning out: which feed it belongs to, and which column holds which field."""
