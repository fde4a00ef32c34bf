"""Flows of water as decisions, for the studies that choose them."""
