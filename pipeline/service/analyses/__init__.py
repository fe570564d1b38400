"""The one-off analyses of lives, wear and repeated failures, from a file or from a part's records."""
