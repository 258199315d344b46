"""Files from geographic information systems: footprints of hazards, and routes of lines."""
