"""The interactive window: input, side panel and main loop."""

# Imported before glfw, this points glfw at the copy of the library that it ships. Two copies would clash.
import imgui_bundle  # noqa: F401
