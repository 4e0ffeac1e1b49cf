"""The matching and auction engine: a pure function of its journal.

    invariants.py  what must hold of the whole state between two inputs
    snapshot/      the whole state as bytes, and back
    queries.py     answers that change nothing
    engine.py      takes each input to its command, and each due timer to its rule
    commands/      one module for each kind of input: what is checked, and where it goes
    rules/         the rulebook, a module to a section
    state/         orders, books, strategies, auctions and tickets

Each layer imports only those below it. Nothing here reads a clock, draws a random number or uses a float.
"""
