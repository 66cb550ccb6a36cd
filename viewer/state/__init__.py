"""Time, pose, camera and toggles, and the actions that change them. No GL and no GLFW."""
