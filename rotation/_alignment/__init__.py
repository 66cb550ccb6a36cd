"""Finding the time offset and the fixed rotations between two tracks."""
