"""Arrays only: superposition, DSSP, and the geometric criteria of interactions."""
