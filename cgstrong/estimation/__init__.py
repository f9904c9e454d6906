"""Estimates of effects, with their errors, overlap and sensitivity."""
