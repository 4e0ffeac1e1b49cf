"""Asking a running Prometheus."""

import json
import math
import time
import urllib.parse

from tests.support.exchange import get

MINUTES_SHOWN = 15
# What Grafana would put in, for the dashboards' own time range and a scrape every 5 s.
VARIABLES = {"$__range": f"{MINUTES_SHOWN}m", "$__rate_interval": "20s"}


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
