"""The parts that a service's shell is built from. They join a process to the bus."""
