"""From one event's damage to the load that is lost in each hour, until all is repaired."""
