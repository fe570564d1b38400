"""Aged units and their measurements in, findings on the life and wear of one part out."""
