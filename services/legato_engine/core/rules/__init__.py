"""The rulebook. Each module begins with the number of the rule that it implements."""
