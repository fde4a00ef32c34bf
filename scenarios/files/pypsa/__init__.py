"""The import of PyPSA networks. Nothing here imports PyPSA."""
