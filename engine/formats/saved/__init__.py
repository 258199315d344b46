"""Ridethrough's own files, and the migrations from their earlier versions."""
