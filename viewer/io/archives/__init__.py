"""Readers for files that contain other files, sheets or arrays: gzip and its like, zip, Excel, NumPy."""
