"""What a whole load is held to once its rows are stored: refusals, resends and doubtful totals."""
