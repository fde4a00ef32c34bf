"""The market designs, one in each file."""
