"""`legato up` as a child process, on a free port of loopback and with data of its own."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Final

START_SECONDS: Final = 120
STOP_SECONDS: Final = 30


@contextlib.contextmanager
def empty_exchange() -> Iterator[str]:
    """Gives its URL."""
    # What the shell says about another exchange and its logins does not apply to this one.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("LEGATO_")}
    with tempfile.TemporaryDirectory(prefix="legato-") as folder, open(Path(folder, "log"), "w+") as log:
        command = [sys.executable, "-m", "legato_cli", "up", "--empty", "--port", "0", "--data", f"{folder}/data"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment, text=True) as process:
            try:
                url = _url_once_ready(process)
                if url is None:
                    log.seek(0)
                    raise RuntimeError(f"the exchange did not start:\n{log.read()}")
                yield url
            finally:
                process.terminate()
                try:
                    process.wait(STOP_SECONDS)
                except subprocess.TimeoutExpired:
                    process.kill()


def _url_once_ready(process: "subprocess.Popen[str]") -> str | None:
    deadline = threading.Timer(START_SECONDS, process.terminate)
    deadline.start()
    try:
        for line in process.stdout or ():
            if ready := re.match(r"ready.*?(nats://[0-9.]+:[0-9]+)", line):
                return ready[1]
        return None
    finally:
        deadline.cancel()
