"""What reviews and people store: reviews, alerts, cases, reports and releases."""
