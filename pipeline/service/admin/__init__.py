"""What an administrator does: the first steps, and the settings."""
