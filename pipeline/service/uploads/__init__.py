"""Files that are sent to the web application."""
