"""Why an order is rejected, routed, held or cancelled."""

from legato.reasons import Reason


class Refusal:
    def __init__(self, reason: Reason, rule: str | None, text: str) -> None:
        self.reason = str(reason)
        self.rule = rule
        self.text = text
