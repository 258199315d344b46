"""Cascades drawn from outage statistics."""
