"""The head-up display: plots, read-outs, summaries, the status line and the timeline, all in 2D."""
