"""Text from people and for people: reading their files, and events in a trader's words. No part of the public API."""
