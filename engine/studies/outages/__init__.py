"""Outages without a cause: one that is given, or all of an order."""
