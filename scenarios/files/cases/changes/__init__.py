"""Changes to a case that leave its file alone: `--set` and `--without`."""
