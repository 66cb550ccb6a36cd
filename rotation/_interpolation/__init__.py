"""Keyframed tracks, and one curve class for each interpolation method."""
