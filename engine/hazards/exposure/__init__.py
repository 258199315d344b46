"""The assets that a hazard can damage, what they are worth, and the keys of their random draws."""
