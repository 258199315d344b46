"""The field model of a hurricane, which is checked against three storms in Texas."""
