"""The `legato` command: the only package that imports services."""
