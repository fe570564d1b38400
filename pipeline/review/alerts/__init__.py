"""Series in, alerts out: judged period by period, traced to their excess, grouped by cause."""
