"""What a chosen plan is worth, on events that had no part in choosing it."""
