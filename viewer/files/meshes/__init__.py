"""Mesh readers."""
