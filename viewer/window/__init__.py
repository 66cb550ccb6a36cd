"""The interactive window: its main loop, input handling, Dear ImGui controls and dialogs."""

# Imported before glfw, this points glfw at the copy of the library that it ships. Two copies would clash.
import imgui_bundle  # noqa: F401
