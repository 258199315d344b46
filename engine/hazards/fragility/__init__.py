"""From the intensity at an asset to its chance of damage, its repair time and its repair cost."""
