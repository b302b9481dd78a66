"""Normaliz, the engine of Sage's Ehrhart support."""
