"""`status` and `cancel_all`: a few bytes to send, and work for an engine that grows with the orders and the classes."""

from typing import Final

from legato import limits
from legato.reasons import Reason
from legato_internal.directory import Directory
from legato_internal.intake.intake import Intake
from legato_internal.intake.refused import Refused
from legato_internal.stored import inputs

# Half of what a member may have waiting for an engine, so at most two messages with `status` are on their way.
STATUS_WEIGHT: Final = 5_000


class Sweeps:
    """Those of one message. `no_status` is the refusal for a member that has asked too much of late."""

    def __init__(self, no_status: Refused | None) -> None:
        self._no_status = no_status
        self._has_status = False
        self._cancel_alls = 0

    def count(self, input_: inputs.Status | inputs.CancelAll) -> None:
        """Raises `Refused`."""
        if isinstance(input_, inputs.Status):
            if self._no_status is not None:
                raise Refused(self._no_status.reason, self._no_status.text)
            self._has_status = True
        elif input_.class_ is None:
            if self._cancel_alls == limits.MAX_CANCEL_ALLS:
                text = f"a message holds at most {limits.MAX_CANCEL_ALLS} `cancel_all` without a `class`"
                raise Refused(Reason.TOO_LARGE.value, text)
            self._cancel_alls += 1

    def merge_and_weigh(self, directory: Directory, intake: Intake) -> None:
        intake.extra_weight = self._cancel_alls * directory.count_classes()
        if self._has_status:
            intake.extra_weight += STATUS_WEIGHT
            intake.inputs = {partition: _merged(batch) for partition, batch in intake.inputs.items()}


def _merged(batch: list[inputs.Input]) -> list[inputs.Input]:
    """Of each repeated `status` the last is kept, so that the answer shows all that came before any of them."""
    last = {each.class_: at for at, each in enumerate(batch) if isinstance(each, inputs.Status)}
    return [each for at, each in enumerate(batch) if not isinstance(each, inputs.Status) or last[each.class_] == at]
