"""The rulebook. Each module begins with the number of the rule that it implements.

    halts.py          halts and the close
    order_of_work.py  what follows every input and every timer, with watch_list.py and market_data.py
    complex/          complex and stock-option orders
    simple/           orders and quotes in one series
    checks/           when an order may not be accepted, or may not go on trading
    lifecycle/        what any order goes through, and what all auctions have in common
    pricing/          the prices at which a strategy can trade
    allocation/       who gets how much at one price

Each imports only those below it.
"""
