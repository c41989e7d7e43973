"""Advection-dominated transport of heat and species, by finite elements."""
