"""The stock executor: takes each ticket to the designated broker-dealer and journals the answer."""
