"""The open document and its files: opening, saving, recovery, preferences and export."""
