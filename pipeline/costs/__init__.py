"""Interruptions and removals in; out comes what they cost, and what a rise or a cure is worth."""
