"""Readers of files that hold other files, sheets or arrays."""
