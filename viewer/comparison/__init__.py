"""Explains why two rotations or two logs, called A and B, disagree.

``result`` builds the report of ``compare``. ``side_by_side`` builds the scene that ``--against`` shows.
"""
