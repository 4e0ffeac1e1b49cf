"""The limits of the protocol. docs/protocol.md lists them with what happens past each."""

from typing import Final

# In one command
MAX_QTY: Final = 1_000_000
MAX_AWAY_SIZE: Final = 1_000_000_000
MAX_PRICE_DOLLARS: Final = 10_000_000
MAX_OPTION_RATIO: Final = 1_000
MAX_SHARES: Final = 1_000_000
MAX_LEGS: Final = 64
MAX_ID_LENGTH: Final = 64
MAX_ACCOUNT_LENGTH: Final = 64
MAX_MS: Final = 7 * 24 * 3_600_000
MAX_DEPTH: Final = 8

# In one message. NATS carries 1 MiB, which leaves room for what the journal adds.
MAX_MESSAGE_BYTES: Final = 512 * 1024
MAX_COMMANDS: Final = 5_000
MAX_TEXT_LENGTH: Final = 400
MAX_RECEIPT_TEXTS: Final = 500
MAX_SUGGESTIONS: Final = 5
MAX_CANCEL_ALLS: Final = 10  # that name no class
MAX_SESSION_LENGTH: Final = 32

# For one member
COMMANDS_PER_SECOND: Final = 100_000  # unless the operator sets another rate
LISTED_PER_SECOND: Final = 20_000  # orders and reports in the answers to `status`
MAX_OPEN_ORDERS: Final = 250_000  # in each class
MAX_SESSIONS: Final = 10_000  # whose numbers a partition remembers

# On one exchange
MAX_CLASSES: Final = 20_000
MAX_SERIES: Final = 50_000  # in each class
MAX_MEMBERS: Final = 10_000
MAX_VENUES: Final = 64
