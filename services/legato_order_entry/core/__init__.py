"""Order entry without its I/O."""
