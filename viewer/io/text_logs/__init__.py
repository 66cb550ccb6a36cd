"""Readers for text logs that are not plain tables: console captures, STK and COLMAP. Start at detect.py."""
