"""Runs pods as local processes. Only addresses and paths are mapped: to free ports on loopback, and into a folder."""

import contextlib
import re
import signal
from pathlib import Path

import yaml

from tests.deploy.tools import need, run
from tests.support.exchange import eventually, get
from tests.support.nats import free_port
from tests.support.processes import Process


class LocalCluster(contextlib.ExitStack):
    """Use it in a `with`. Grafana cannot be installed as a test's dependency, so it is left out."""

    def __init__(self, pods, folder):
        super().__init__()
        self.pods = [pod for pod in pods if pod.component != "grafana"]
        self.processes = {}
        self._folder = folder
        wanted, free = [(pod.name, port) for pod in self.pods for port in pod.ports], set()
        while len(free) < len(wanted):
            free.add(free_port())
        self._ports = dict(zip(wanted, free, strict=True))

    def named(self, *components):
        return [pod for pod in self.pods if pod.component in components]

    @property
    def services(self):
        """Legato's own, which have metrics."""
        return [pod for pod in self.pods if 9100 in pod.ports and pod.command[0].startswith("legato-")]

    def ports(self, address):
        """Where `host:port` leads: a local port for each pod behind it."""
        return [self._ports[pod.name, pod.hosts[address]] for pod in self.pods if address in pod.hosts]

    def start(self, pods):
        for pod in pods:
            self.mount(pod)
            for command in pod.first:
                self.run(pod, command)
            program, *arguments = [self._mapped(pod, word) for word in pod.command]
            process = Process(pod.name, [need(program), *arguments], self._folder, self._environment(pod))
            self.processes[pod.name] = self.enter_context(process)

    def run(self, pod, command=None):
        """To its end, as a Job does."""
        self.mount(pod)
        return run(*(self._mapped(pod, word) for word in command or pod.command), env=self._environment(pod))

    def stop(self, pod):
        """As the kubelet does. Returns its exit status."""
        return self.processes[pod.name].kill(signal.SIGTERM)

    def page(self, pod, port, path):
        """None for anything but success."""
        process = self.processes[pod.name]
        assert process.is_running, f"{pod.name} has ended:\n{process.log_of_this_run()}"
        with contextlib.suppress(OSError):
            return get(f"http://127.0.0.1:{self._ports[pod.name, port]}{path}")

    def wait_for_probes(self, pods):
        for pod in pods:
            for probe in pod.probes:
                self.wait_for_probe(pod, *probe)

    def wait_for_probe(self, pod, port, path):
        eventually(lambda: self.page(pod, port, path), f"{path} of {pod.name}")

    def _environment(self, pod):
        ports = {str(port): str(self._ports[pod.name, port]) for port in pod.ports}
        return {name: ports.get(value) or self._mapped(pod, value) for name, value in pod.env.items()}

    def mount(self, pod):
        for folder in pod.folders:
            self._path(pod, folder).mkdir(parents=True, exist_ok=True)
        for path, text in pod.files.items():
            is_scraping = path.endswith("/prometheus.yml")
            self._path(pod, path).write_text(self._with_targets(text) if is_scraping else self._mapped(pod, text))

    def _path(self, pod, path):
        return Path(self._folder, pod.name, path.lstrip("/"))

    def _mapped(self, pod, text):
        def address(found):
            if found[1] in ("0.0.0.0", "127.0.0.1"):
                # Compose gives all services one environment, with ports that only some of them listen on.
                return f"127.0.0.1:{self._ports.get((pod.name, int(found[2])), 0)}"
            assert self.ports(found[0]), f"{pod.name} names {found[0]}, which leads nowhere"
            return f"localhost:{self.ports(found[0])[0]}"

        text = re.sub(r"(0\.0\.0\.0|(?<=://)[\w.-]+):([0-9]+)", address, text).replace("0.0.0.0", "127.0.0.1")
        for folder in pod.folders:
            text = re.sub(rf'(^|[="]){folder}(?=$|[/"])', rf"\g<1>{self._path(pod, folder)}", text)
        return text

    def _with_targets(self, text):
        """Prometheus's configuration, with what DNS would have answered."""
        config = yaml.safe_load(text)
        for job in config["scrape_configs"]:
            (lookup,) = job.pop("dns_sd_configs")
            job["static_configs"] = [
                {"targets": [f"127.0.0.1:{port}"], "labels": {"__meta_dns_name": name}}
                for name in lookup["names"]
                for port in self.ports(f"{name}:{lookup['port']}")
            ]
        return yaml.safe_dump(config)
