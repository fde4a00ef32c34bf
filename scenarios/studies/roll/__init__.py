"""Day after day."""
