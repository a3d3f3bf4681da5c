"""Measurements behind the figures in the docs. Run them from the root of a clone."""
