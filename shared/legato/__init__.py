"""What a member imports: messages, prices, symbols, subjects, strategies and the client."""
