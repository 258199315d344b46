"""The figures of each hazard's study."""
