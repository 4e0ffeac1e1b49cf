"""Rulebook 4: orders and quotes in one series."""
