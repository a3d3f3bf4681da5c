"""Arrays only: superposition, rigid bodies, the reference structure and secondary structure."""
