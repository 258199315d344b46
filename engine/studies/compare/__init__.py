"""The study `compare`: several scenarios against every hazard, on the same events."""
