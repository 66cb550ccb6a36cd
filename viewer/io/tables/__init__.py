"""CSV and other delimited tables of rotations."""
