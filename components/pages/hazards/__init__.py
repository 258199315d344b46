"""The page of each hazard."""
