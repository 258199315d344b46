"""Extreme outages: many lines out at once, close to generators."""
