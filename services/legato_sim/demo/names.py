"""Who takes part in the demo market. Where there are logins, each needs one."""

from typing import Final

VISITOR: Final = "DEMO"  # admitted for whoever tries the exchange; the demo market itself never logs in as it
LEAD_MAKER: Final = "DEMO-MM1"
SECOND_MAKER: Final = "DEMO-MM2"
BROKER: Final = "DEMO-BROKER"
VENUE: Final = "DEMO-FEED"
OPERATOR: Final = "legato-operator"

MEMBERS: Final = (VISITOR, LEAD_MAKER, SECOND_MAKER, BROKER)
FEEDS: Final = (VENUE,)
