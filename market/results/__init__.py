"""What a clearing gives: the outcome, its tables and its accounts."""
