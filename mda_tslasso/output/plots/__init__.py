"""Plots. Each draws the findings on the Axes that it is given."""
