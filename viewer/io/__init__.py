"""Reading and writing files: scenes, rotation tracks and meshes.

Start at ``load.py``, which turns a file name and options into a scene. ``readers.py`` picks the reader for
each format, and the sub-packages hold the readers.
"""
