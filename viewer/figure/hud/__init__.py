"""The 2D overlays: plots, read-outs, the status line and the timeline."""
