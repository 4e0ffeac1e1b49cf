"""The matching engine: turns a partition's journal into its event stream."""
