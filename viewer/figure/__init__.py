"""Builds a ``Figure`` from the application state: everything that one frame shows, as plain data.

Nothing here calls OpenGL. ``compose.py`` is the entry point, ``primitives.py`` defines the data, and
``viewer.render`` draws it.

Four units recur:

- A *point* is the unit of *figure coordinates*, whose origin is the figure's top left, with y down.
- An *em* is the font size of ordinary text, in points. Layouts are measured in ems so that they scale.
- A *hairline* is the width of a thin line in one 3D view, in points. It grows with the view.
- *Normalised space* is the world, moved and scaled so that the pivot is the origin and the model has
  radius 1.
"""
