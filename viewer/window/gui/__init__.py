"""The Dear ImGui menu bar, side panel and overlays."""
