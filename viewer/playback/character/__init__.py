"""Evaluating a skeletal animation over time."""
