"""Measures of a whole curve: its margin from gimbal lock, and its deviation from slerp."""
