"""A study's results as words, JSON, CSV tables and a page."""
