"""Built-in meshes and scenes, installed as viewer.assets."""
