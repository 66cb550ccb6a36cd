"""Track readers."""
