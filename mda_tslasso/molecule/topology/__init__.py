"""What the topology says: names, elements, residues, and the user's selection."""
