"""Rewriting a clip or a log without its angle wraps, sign flips and spikes, and with all else unchanged."""
