"""Fault detection in rotation tracks: jumps, spikes, wraps, sign flips, gimbal lock, gaps and deviation.

``checks.run_checks`` runs every check and returns ``Findings``. ``diagnosis.diagnose`` adds the measurements
that ``inspect`` prints.
"""
