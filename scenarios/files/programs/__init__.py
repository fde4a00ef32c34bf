"""Linear programs as MPS and LP files, for other solvers."""
