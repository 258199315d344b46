"""The typhoon model of Liu and others (2020)."""
