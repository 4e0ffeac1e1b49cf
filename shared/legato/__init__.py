"""What a member imports. docs/api.md lists every public name.

    legato.client       connect as a member, a feed or the operator
    legato.strategies   the legs of a buy-write, a vertical and the like
    legato.commands     what is sent, and legato.queries what can be asked
    legato.events       what comes back, and legato.reasons why
    legato.prices, legato.symbols, legato.subjects, legato.limits
    legato.chains       read a saved option chain
    legato.audit        check a stream of events
    legato.errors       what is raised for input that cannot be used
    legato.testing      a private exchange for a test

This file imports none of them, so that a program which needs only the messages does not load NATS or asyncio.
"""
