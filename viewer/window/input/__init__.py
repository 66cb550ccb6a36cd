"""Keyboard and mouse input. The key bindings are in keymap.py."""
