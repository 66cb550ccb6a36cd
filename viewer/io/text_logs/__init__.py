"""Text logs that are not plain tables."""
