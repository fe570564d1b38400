"""From stored rows to series, references, alerts, cases and findings."""
