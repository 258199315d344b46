"""Investments that a planner can make. Each kind is a class that applies and prices itself."""
