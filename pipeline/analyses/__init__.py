"""The one-off analyses of lives, wear and repeated failures, each as sentences, tables and plots."""
