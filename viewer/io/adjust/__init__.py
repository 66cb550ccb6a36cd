"""Adjustments to a source after it is read: inversion, a reference frame, a mesh turn, fewer keyframes."""
