"""The stock executor without its I/O."""
