"""Rulebook 3 and 6.3: who gets how much at one price."""
