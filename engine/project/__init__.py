"""A planner's project as typed data: what it holds, how it is changed and saved, and running its studies."""
