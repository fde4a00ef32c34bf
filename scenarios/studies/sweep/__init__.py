"""One case cleared many times, with one thing changed."""
