"""The lists and tables that a planner gives beside a network, one reader for each."""
