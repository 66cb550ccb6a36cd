"""Builds a ``Figure`` from the application state: everything that one frame shows, as plain data.

Nothing here calls OpenGL. ``compose.py`` is the entry point, ``primitives.py`` defines the data, and
``viewer.render`` draws it.

Three units recur:

- A *point* is the unit of window coordinates. The origin is at the top left, and y points down.
- An *em* is the font size of ordinary text, in points. Layouts are measured in ems so that they scale.
- *Normalised space* is the world, moved and scaled so that the pivot is the origin and the model has
  radius 1.
"""
