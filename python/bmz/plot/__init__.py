"""Reads the results of bmz, and draws them."""
