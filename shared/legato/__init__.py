"""What a member imports.

    legato.client       connect as a member, a feed or the operator
    legato.strategies   the legs of a buy-write, a vertical and the like
    legato.commands     what is sent, and legato.queries what can be asked
    legato.events       what comes back, and legato.reasons why
    legato.prices, legato.symbols, legato.subjects, legato.limits

This file imports none of them, so that a program which needs only the messages does not load NATS or asyncio.
"""
