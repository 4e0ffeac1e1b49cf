"""The demo market: ordinary clients that list a chain, quote it, answer auctions and send customers' orders."""
