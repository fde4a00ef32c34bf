"""A producer's offer at uncertain prices."""
