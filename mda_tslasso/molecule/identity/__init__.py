"""Which atom of one molecule is which atom of another."""
