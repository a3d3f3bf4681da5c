"""The steps of one analysis, a file for each. run.py calls them in order."""
