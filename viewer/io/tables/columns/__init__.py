"""Deciding which columns of a table hold rotations, and in what form. Start at selection.py."""
