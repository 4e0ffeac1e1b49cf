"""An engine of a made-up later release, in whose second edition of the rules no simple order rests.

With CARELESS set, it applies the new rule from the start, as no release may.
"""

import os
import sys

from msgspec.structs import replace

from legato_engine import __main__, shell
from legato_engine.core.engine import LATEST_EDITION, Engine
from legato_internal.stored.inputs import AdoptRules, NewOrder


class NextEngine:
    def __init__(self):
        self._engine = Engine()
        self.edition = self._engine.edition
        self.next_timer = self._engine.next_timer

    def apply(self, time_us, inputs):
        kept = []
        for input_ in inputs:
            if isinstance(input_, AdoptRules) and input_.edition > LATEST_EDITION:
                self.edition = input_.edition
            elif isinstance(input_, NewOrder) and (self.edition > LATEST_EDITION or os.environ.get("CARELESS")):
                kept.append(replace(input_, tif="ioc"))
            else:
                kept.append(input_)
        return self._engine.apply(time_us, kept)


if __name__ == "__main__":
    shell.Engine, shell.LATEST_EDITION = NextEngine, LATEST_EDITION + 1
    sys.exit(__main__.main())
