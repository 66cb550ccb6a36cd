"""Frames into video and picture files."""
