"""Readers for the flight logs of the ArduPilot and PX4 autopilots."""
