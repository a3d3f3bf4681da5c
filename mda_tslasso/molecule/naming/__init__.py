"""What chemists call atoms, groups and torsions."""
