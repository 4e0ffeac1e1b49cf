"""Market data without its I/O."""
