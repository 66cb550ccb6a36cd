"""Fault detection in rotation tracks: jumps, spikes, wraps, sign flips, gimbal lock, gaps and deviation.

``checks.run_checks`` runs every check and returns ``Findings``. ``diagnosis.diagnose`` adds the measurements
that ``inspect`` prints.

A finding is something that goes wrong in a motion. It is a fault if it is in the file's own data, and
otherwise a remark. A channel is one track of a file, such as a joint or a topic. A step is the interval from
one key to the next, and has the index of its first key.
"""
