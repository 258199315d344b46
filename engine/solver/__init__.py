"""One state of the network: its least load shed, and its power flow."""
