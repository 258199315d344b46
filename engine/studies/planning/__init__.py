"""Plans: which measures to build against a hazard."""
