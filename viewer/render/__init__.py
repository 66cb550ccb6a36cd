"""Draws a ``Figure`` into a framebuffer with OpenGL. ``renderer.py`` is the entry point."""
