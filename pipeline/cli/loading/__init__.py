"""The commands that load files, take them back, and list feeds and rows set aside."""
