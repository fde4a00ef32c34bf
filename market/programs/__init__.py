"""Programs as arrays, the compiler that makes them, and the solvers. Nothing here knows a market."""
