"""The arrangements of panes, plots and text in a frame: lab, slide, strip, and the diagram slides."""
