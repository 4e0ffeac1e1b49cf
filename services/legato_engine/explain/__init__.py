"""Why an order did what it did. The journal is replayed in a private engine, so trading pays nothing for it.

index.py      which journal records hold each order's story
narrator.py   follows one order through those records, as the engine's witness
markets.py, checks.py, auctions.py, shares.py, leg_prices.py, reports.py
              the words for each kind of step. Their numbers come from the rules' own functions
story.py      a step, and what its reader may know of other members
archive.py    checkpoints, so that a story need not start from the journal's first record
aside.py      the process beside a running engine that answers the `explain` query
"""
