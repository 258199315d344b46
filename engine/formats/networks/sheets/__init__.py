"""Networks as plain tables of buses, branches and units."""
