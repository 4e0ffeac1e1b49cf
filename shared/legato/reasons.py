"""Why an order was rejected, routed, held or cancelled. A later release may add reasons."""

from enum import StrEnum, auto


class Reason(StrEnum):
    # The command itself
    MALFORMED = auto()
    UNKNOWN_MEMBER = auto()
    UNKNOWN_SYMBOL = auto()
    UNKNOWN_ORDER = auto()
    UNKNOWN_AUCTION = auto()
    UNKNOWN_TICKET = auto()
    TOO_LATE = auto()
    BAD_SETTING = auto()
    NOT_MARKET_MAKER = auto()
    CROSSED_QUOTE = auto()

    # Limits on traffic
    TOO_LARGE = auto()
    TOO_MANY_ORDERS = auto()
    RATE_LIMIT = auto()
    BUSY = auto()

    # Rulebook 2: what is accepted
    MIXED_UNDERLYINGS = auto()
    BAD_LEGS = auto()
    TOO_MANY_LEGS = auto()
    UNREDUCED_RATIO = auto()
    OPTION_RATIO = auto()
    BAD_INCREMENT = auto()
    NO_STOCK_AGREEMENT = auto()
    NOT_NMS_STOCK = auto()
    SAME_SIDE = auto()
    STOCK_RATIO = auto()
    NOT_HEDGED = auto()
    HALTED = auto()
    NO_STOCK_QUOTE = auto()

    # Rulebook 4 to 7: what could not trade
    NO_MARKET = auto()
    NO_LEGGING = auto()
    EBOOK_PRIORITY = auto()
    STOCK_REFUSED = auto()
    NOT_AUTO_ELIGIBLE = auto()
    DRILL_THROUGH = auto()
    WOULD_ROUTE = auto()

    # Rulebook 8: price checks and members' guards
    BUY_BUY = auto()
    SAME_EXPIRATION = auto()
    MARKET_WIDTH = auto()
    PERCENT_DISTANCE = auto()
    OUTSIDE_ACCEPTABLE_MARKET = auto()
    CREDIT_TO_DEBIT = auto()
    FAT_FINGER = auto()
    MAX_VALUE = auto()
    MAX_QTY = auto()
    SELF_TRADE = auto()
    QUOTE_RISK = auto()

    # Rulebook 9: paired orders
    CROSS_PRICES = auto()
    COB_PRIORITY = auto()
    AUCTION_RUNNING = auto()
    SAM_SIZE = auto()
    NOT_CUSTOMERS = auto()
    CUSTOMER_PRIORITY = auto()

    # Rulebook 10: manual handling
    NOT_IN_MANUAL_HANDLING = auto()

    # A fault in the exchange
    SET_ASIDE = auto()

    # The ordinary ends of an order
    REQUESTED = auto()
    IOC = auto()
    FOK = auto()
    AUCTION_ENDED = auto()
    DAY_CLOSED = auto()
    EXPIRED = auto()
