"""MATPOWER's cases, as MATLAB's text and binary files."""
