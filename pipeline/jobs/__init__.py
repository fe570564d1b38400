"""What is due, done once or continuously."""
