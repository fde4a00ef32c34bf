"""The studies: what each clears, and the tables that it returns."""
