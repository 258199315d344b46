"""What fails, and when. A folder per hazard holds its settings, events and own methods."""
