"""Records in, words out: the summary and the report."""
