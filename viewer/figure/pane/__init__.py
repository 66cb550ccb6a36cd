"""The contents of one pane's 3D view. ``pane.py`` builds it for a rigid model, ``character.py`` for a rig."""
