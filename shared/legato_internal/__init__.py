"""What the services say to each other, and the pure logic they share. Not a public interface."""
