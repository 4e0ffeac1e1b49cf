"""The limits of the protocol. docs/protocol.md lists them with what happens past each."""

from typing import Final

MAX_QTY: Final = 1_000_000
MAX_AWAY_SIZE: Final = 1_000_000_000
MAX_PRICE_DOLLARS: Final = 10_000_000
MAX_OPTION_RATIO: Final = 1_000
MAX_SHARES: Final = 1_000_000
MAX_LEGS: Final = 64
MAX_ID_LENGTH: Final = 64
MAX_ACCOUNT_LENGTH: Final = 64
MAX_MS: Final = 7 * 24 * 3_600_000
