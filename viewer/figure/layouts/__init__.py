"""The arrangements of panes, plots and text in a frame."""
