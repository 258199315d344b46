"""The questions that a planner can ask. None names a hazard or a kind of measure."""
