"""glTF 2.0: the container, its nodes, meshes, materials and animations."""
