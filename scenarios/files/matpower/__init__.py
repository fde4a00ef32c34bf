"""The import of MATPOWER cases."""
