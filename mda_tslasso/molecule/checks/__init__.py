"""Whether all the frames fit the molecule."""
