"""What a process needs that has nothing to do with NATS: configuration, probes, logs and metrics."""
