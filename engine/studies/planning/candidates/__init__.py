"""What a plan may buy: the planner's own candidates, and those that are proposed from the losses."""
