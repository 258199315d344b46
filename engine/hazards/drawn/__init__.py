"""Any hazard that has a footprint: flood, wind, ice, fire, earthquake, cold and heat."""
