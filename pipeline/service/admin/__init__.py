"""What an administrator does: the first steps, the settings and the backups."""
