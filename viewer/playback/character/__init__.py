"""Plays a character's clip in each pane, and frames it for the camera.

Normalised space is the space that is drawn in. The character is scaled and moved so that it stays within a
fixed radius of the origin there, whatever the file's units and wherever it walks.
"""
