"""One case in each design."""
