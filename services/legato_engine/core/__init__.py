"""The rulebook, as a pure function of the journal: no clock, no I/O, no randomness, no floats."""
