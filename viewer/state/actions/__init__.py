"""The commands that keys, menus and widgets apply to the state."""
