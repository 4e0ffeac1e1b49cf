"""The scheduler without its I/O."""
