"""Files in and out: scenes, tracks and meshes."""
