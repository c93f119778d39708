"""Immutable types: instances, plans, scores and errors."""
