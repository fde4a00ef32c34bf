"""Long work: many clearings on many workers, saved as they end."""
