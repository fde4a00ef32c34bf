"""Dispatch under wind errors."""
