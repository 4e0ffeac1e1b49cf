"""From a sender's bytes to checked inputs, or to a refusal that names the cause."""
