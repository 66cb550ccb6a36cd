"""The TOML scene file, read and written."""
