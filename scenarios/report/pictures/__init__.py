"""Pictures of results. Each `plot_` function returns a matplotlib figure, and none touches pyplot."""
