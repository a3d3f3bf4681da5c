"""Files for other programs: input for PLUMED and Colvars, written so that a failure loses nothing."""
