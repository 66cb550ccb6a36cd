"""The three arrangements of panes, plots and text in a frame: lab, slide and strip."""
