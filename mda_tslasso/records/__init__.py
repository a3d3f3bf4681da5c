"""Plain data: what a run found, how to look things up in it, and how it is stored."""
