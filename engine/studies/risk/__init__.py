"""Yearly risk in money, over every hazard that has a rate."""
