"""Which atoms are bonded, judged from the topology and a few frames."""
