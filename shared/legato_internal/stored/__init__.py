"""What journals, event streams and snapshots hold. CONTRIBUTING.md says how each may change."""
