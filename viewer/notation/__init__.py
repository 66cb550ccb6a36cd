"""Parsing, identifying and describing a single rotation, as people and other programs write it."""
