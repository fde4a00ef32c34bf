"""The heat network when the flows of water are decisions too. That is not linear, so it is relaxed or linearised."""
