"""The planner: candidates, one search with a goal and limits, and one appraisal out of sample."""
