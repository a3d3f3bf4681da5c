"""Figures, and the page that reports are put in. Each plot draws on the Axes that it is given."""
