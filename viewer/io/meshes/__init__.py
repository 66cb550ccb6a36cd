"""Readers for OBJ, PLY and STL, and the triangulation, textures and clean-up that glTF shares with them."""
