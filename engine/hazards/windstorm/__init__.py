"""A windstorm, hour by hour."""
