"""Figures and the report. Each plot draws the results on the Axes that it is given."""
