"""How much total cost differs between the valid outcomes of one design."""
