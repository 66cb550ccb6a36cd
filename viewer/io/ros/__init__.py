"""Reading orientations from ROS 1 and ROS 2 bags.

``bag.py`` is the entry point, and makes the channels. ``bag_files.py`` opens each file with its storage
format (``ros1.py``, ``mcap.py``, ``db3.py``). ``message_types.py`` finds the orientation fields of a message
type, ``series.py`` collects their values, and ``series_keyframes.py`` turns those into a track.
"""
