"""Modal dialogs: questions, the file chooser, and File > Export, Read as and Repair."""
