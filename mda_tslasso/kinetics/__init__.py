"""Arrays only: the states of a coordinate, the crossings between them, their times and their errors."""
