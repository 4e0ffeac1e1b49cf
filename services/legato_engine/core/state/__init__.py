"""What the engine remembers. No trading rule lives here."""
