"""Choosing a plan among the candidates, on events that are never used to report on it."""
