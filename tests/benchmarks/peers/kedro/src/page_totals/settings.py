"""The defaults serve."""
