"""Processes that a test starts, kills and starts again by itself, as a cluster's scheduler would."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import urllib.error
from pathlib import Path

from legato_runtime.bus import layout
from tests.support.exchange import PATIENCE_SECONDS, eventually, get, total


class Process:
    """Runs while it is in a `with`. Its output goes to a file in `folder`."""

    def __init__(self, name, command, folder, env=None):
        self.name = name
        self.command = command
        self.env = env or {}
        self.log = Path(folder, f"{name}.log")
        self._process = None
        self._log_start = 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def is_running(self):
        return self._process.poll() is None

    def start(self):
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            self._process = subprocess.Popen(self.command, stdout=log, stderr=log, env=os.environ | self.env)

    def send(self, number):
        self._process.send_signal(number)

    def kill(self, number=signal.SIGKILL):
        """Returns its exit status."""
        self.send(number)
        return self._process.wait(PATIENCE_SECONDS)

    def log_of_this_run(self):
        return self.log.read_bytes()[self._log_start :].decode()


class ServiceProcess(Process):
    """One service, configured by `env`. `module` runs something else in its place."""

    def __init__(self, service, url, folder, name=None, module=None, **env):
        command = [sys.executable, "-m", module or f"legato_{service.replace('-', '_')}"]
        env = {"LEGATO_URL": url, "PYTHONPATH": os.pathsep.join(sys.path), **env}
        super().__init__(name or service, command, folder, {name: str(value) for name, value in env.items()})
        self.service = service

    def entries(self):
        """What it has logged in this run."""
        return [json.loads(line) for line in self.log_of_this_run().splitlines(keepends=True) if line.endswith("\n")]

    def wait_for(self, field):
        """The first entry of its log that has this field, such as `ready` or `reason`."""

        def entry():
            assert self.is_running, f"{self.name} has ended:\n{self.log_of_this_run()}"
            return next((entry for entry in self.entries() if field in entry), None)

        return eventually(entry, f"{self.name} to log `{field}`")

    def get(self, path):
        """The status and the text of one of its pages."""
        try:
            return 200, get(f"http://127.0.0.1:{self.wait_for('port')['port']}{path}")
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def metric(self, name, **labels):
        return total(self.get("/metrics")[1], name, **labels)


class Services(contextlib.ExitStack):
    """`copies` of every service, named as in order-entry-a and engine-0-b. Use it in a `with`."""

    def __init__(self, url, folder, partitions=1, copies=1, **env):
        super().__init__()
        env["LEGATO_PARTITIONS"] = partitions
        places = [(layout.ENGINE, f"engine-{p}", {"LEGATO_PARTITION": p}) for p in range(partitions)]
        places += [(service, service, {}) for service in layout.SERVICES if service != layout.ENGINE]
        self.all = [
            ServiceProcess(service, url, folder, f"{name}-{copy}", **env, **own)
            for service, name, own in places
            for copy in "abc"[:copies]
        ]

    def __enter__(self):
        for process in self.all:
            self.enter_context(process)
        return self

    def __getitem__(self, name):
        return next(process for process in self.all if process.name == name)

    def wait_until_ready(self):
        for process in self.all:
            process.wait_for("ready")
