"""The commands survival, life, growth and wear."""
