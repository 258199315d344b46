"""What events cost: at their worst moment, and through restoration. No hazard is named here."""
