"""Running Prometheus, and asking it."""

import json
import math
import time
import urllib.parse
from pathlib import Path

import yaml

from tests.deploy.tools import DEPLOY, need
from tests.support.exchange import eventually, get
from tests.support.nats import free_port
from tests.support.processes import Process

MINUTES_SHOWN = 15
# What Grafana would put in, for the dashboards' own time range and a scrape every 5 s.
VARIABLES = {"$__range": f"{MINUTES_SHOWN}m", "$__rate_interval": "20s"}
LONGEST_WAIT = "1s"


class Prometheus(Process):
    """It scrapes `targets`, a service's name for each port, every second. Use it in a `with`.

    It has the real alerts, except that each `for` is cut to `LONGEST_WAIT`.
    """

    def __init__(self, folder, targets):
        self.port, self._targets = free_port(), targets
        rules = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())
        for rule in (rule for group in rules["groups"] for rule in group["rules"] if "for" in rule):
            rule["for"] = LONGEST_WAIT
        scraped = [{"targets": [f"127.0.0.1:{port}"], "labels": {"service": name}} for port, name in targets.items()]
        config = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "500ms"},
            "rule_files": ["alerts.yml"],
            "scrape_configs": [{"job_name": "legato", "static_configs": scraped}],
        }
        Path(folder, "alerts.yml").write_text(yaml.safe_dump(rules))
        Path(folder, "prometheus.yml").write_text(yaml.safe_dump(config))
        flags = [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/prometheus"]
        flags.append(f"--web.listen-address=127.0.0.1:{self.port}")
        super().__init__("prometheus", [need("prometheus"), *flags], folder)

    def wait_until_ready(self):
        eventually(lambda: sum(ask(self.port, "up", "instance").values()) == len(self._targets), "the first scrapes")

    def firing(self):
        """The names of the alerts."""
        return set(ask(self.port, 'ALERTS{alertstate="firing"}', "alertname"))


def ask(port, query, label="service"):
    """The present value for each value of a label. Nothing while Prometheus starts."""
    try:
        series = _call(port, "query", query=query)
    except OSError:
        return {}
    return {each["metric"].get(label): float(each["value"][1]) for each in series}


def drawn(port, target):
    """The numbers that Grafana would draw for a panel's query."""
    query, now = target["expr"], time.time()
    for variable, value in VARIABLES.items():
        query = query.replace(variable, value)
    if target["instant"]:
        points = [each["value"] for each in _call(port, "query", query=query)]
    else:
        series = _call(port, "query_range", query=query, start=now - 60 * MINUTES_SHOWN, end=now, step=5)
        points = [point for each in series for point in each["values"]]
    return [float(value) for _, value in points if math.isfinite(float(value))]


def _call(port, endpoint, **parameters):
    url = f"http://127.0.0.1:{port}/api/v1/{endpoint}?{urllib.parse.urlencode(parameters)}"
    return json.loads(get(url))["data"]["result"]
