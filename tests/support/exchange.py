"""A real exchange for tests: `legato up`, on free ports."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

PATIENCE_SECONDS = 90
LEGATO = [sys.executable, "-m", "legato_cli"]


def get(url):
    """Never through a proxy."""
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE_SECONDS) as page:
        return page.read().decode()


def total(metrics, name, **labels):
    """The sum of a metric's samples that have these labels, on a page of metrics."""
    samples = [sample for family in text_string_to_metric_families(metrics) for sample in family.samples]
    return sum(sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items())


def eventually(condition, what="the condition"):
    """Polls, for what sends no event: a metric, a probe, a process's id."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


class Exchange:
    def __init__(self, process, data, errors):
        self.process = process
        self.data = data
        self._errors = errors
        self.ready_line = self.read_line()
        assert self.ready_line.startswith("ready"), f"legato up did not get ready: {self.errors()}"
        addresses = self.ready_line.split()
        self.url = next(address for address in addresses if address.startswith("nats://"))
        self.http_url = next(address for address in addresses if address.startswith("http://"))

    def read_line(self):
        """The next line of its standard output, or nothing if it has ended or stays silent."""
        is_readable = select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0]
        return self.process.stdout.readline().decode() if is_readable else ""

    def errors(self):
        """Its standard error so far."""
        return self._errors.read_text()

    def metrics(self):
        """The page of every service's metrics."""
        return get(f"{self.http_url}/metrics")

    def metric(self, name, **labels):
        return total(self.metrics(), name, **labels)

    def pid(self, name):
        """`name` is nats, order-entry, engine-0, market-data, scheduler, stock-executor or demo."""
        return int(eventually((self.data / "run" / f"{name}.pid").read_text))

    def kill(self, name, number=signal.SIGKILL):
        """Returns once its replacement has been started, which is before that is ready."""
        pid = self.pid(name)
        os.kill(pid, number)
        eventually(lambda: self.pid(name) != pid, f"{name} to be restarted")


@contextlib.contextmanager
def running_exchange(*flags, data=None, env=None, command=LEGATO):
    """`flags` are those of `legato up`, and come after the defaults here. `env` adds to the services' environment."""
    with tempfile.TemporaryDirectory(prefix="legato-test-") as scratch:
        data, errors = Path(data or Path(scratch, "data")), Path(scratch, "stderr")
        arguments = [*command, "up", "--port", "0", "--http-port", "0", "--data", data, *map(str, flags)]
        with errors.open("wb") as stderr:
            process = subprocess.Popen(
                arguments, stdout=subprocess.PIPE, stderr=stderr, bufsize=0, env=os.environ | (env or {})
            )
        with process:
            try:
                yield Exchange(process, data, errors)
            finally:
                process.terminate()
                try:
                    process.wait(PATIENCE_SECONDS)
                finally:
                    process.kill()
                    sys.stderr.write(errors.read_text())
