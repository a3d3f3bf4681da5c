"""Getting positions out of a trajectory, on one core or many."""
