"""Mail out: a message is stored in the outbox first, and sent in a step of its own."""
