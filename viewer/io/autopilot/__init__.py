"""Flight logs of ArduPilot and PX4."""
