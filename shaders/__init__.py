"""GLSL 330 core, installed as viewer.shaders."""
