"""A schedule meets what really happens."""
