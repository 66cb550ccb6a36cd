"""Formulas, input checks and batching that the public modules share."""
