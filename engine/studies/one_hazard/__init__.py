"""The study that each hazard has of its own, which is what its page shows."""
