"""NATS as the services use it: the connection, the streams, their readers and writers, and duty."""
