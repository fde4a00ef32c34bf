"""Ways to find the equilibrium of a `Game`. None of them judges its own result: the certificate does."""
