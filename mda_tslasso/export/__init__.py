"""Files for other programs: MD engines and molecular viewers. A failure to write loses nothing."""
