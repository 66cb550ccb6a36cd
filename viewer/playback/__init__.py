"""Evaluating a scene over time: each pane's pose, path and plotted signals."""
