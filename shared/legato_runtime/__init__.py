"""What every service needs around its core: the bus, the streams, configuration and metrics."""
