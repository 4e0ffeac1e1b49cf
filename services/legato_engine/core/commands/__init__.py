"""From a journaled input to the rules."""
