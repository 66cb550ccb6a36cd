"""Keyframed tracks, and one module for each interpolation method."""
