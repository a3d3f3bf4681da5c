"""Arrays only: superposition, secondary structure, and the geometric criteria of interactions."""
