"""Storm tracks: best tracks, forecasts and synthetic storms."""
