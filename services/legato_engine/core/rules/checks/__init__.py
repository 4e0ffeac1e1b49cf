"""Rulebook 2, 8 and 9: when an order may not be accepted, or may not go on trading."""
