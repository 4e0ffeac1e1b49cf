"""Prometheus's files, the dashboards' files, their manual, and `make monitor`."""

import os
import re
import runpy
import signal
import subprocess

import yaml

from tests.deploy import prometheus
from tests.deploy.tools import DEPLOY, PATH, ROOT, need, run
from tests.support.exchange import PATIENCE_SECONDS, eventually
from tests.support.nats import free_port

FOLDER = DEPLOY / "prometheus"
MANUAL = (ROOT / "docs/monitoring.md").read_text()


def alerts():
    (group,) = yaml.safe_load((FOLDER / "alerts.yml").read_text())["groups"]
    return {rule["alert"]: rule for rule in group["rules"] if "alert" in rule}


def test_promtool_passes_the_configurations_and_the_alerts_tests():
    run("promtool", "check", "config", FOLDER / "prometheus.yml", FOLDER / "local.yml")
    run("promtool", "test", "rules", FOLDER / "alerts_test.yml")


def test_every_alert_is_tested_firing_and_quiet_and_has_its_runbook_entry():
    tests = yaml.safe_load((FOLDER / "alerts_test.yml").read_text())["tests"]
    tested = {(case["alertname"], "exp_alerts" in case) for test in tests for case in test["alert_rule_test"]}
    assert tested == {(name, fires) for name in alerts() for fires in (True, False)}
    assert re.findall(r"^### (Legato\w+)", MANUAL, re.MULTILINE) == list(alerts())
    for name, alert in alerts().items():
        assert alert["annotations"]["runbook"] == f"docs/monitoring.md#{name.lower()}"


def test_the_manual_lists_every_metric_and_the_alerts_use_no_other():
    source = "".join(path.read_text() for root in ("shared", "services") for path in (ROOT / root).rglob("*.py"))
    declared = re.findall(r'(Counter|Gauge|Histogram|_counter)\(\s*"(?:legato_)?(\w+)"', source)
    names = {f"legato_{name}{'_total' if kind.endswith('ounter') else ''}" for kind, name in declared}
    assert set(re.findall(r"^\| `(legato_\w+)`", MANUAL, re.MULTILINE)) == names
    assert {name for alert in alerts().values() for name in re.findall(r"(?<!:)legato_\w+", alert["expr"])} <= names


def test_the_committed_dashboards_are_current():
    wanted = runpy.run_path(str(DEPLOY / "grafana/dashboards.py"))["files"]()
    committed = {path: path.read_text() for path in (DEPLOY / "grafana/dashboards").iterdir()}
    assert committed == wanted, "run python deploy/grafana/dashboards.py"


def test_make_monitor_scrapes_legato_up_and_stops_both():
    need("prometheus")
    http_port, port = free_port(), free_port()
    env = os.environ | {"PATH": PATH, "HTTP_PORT": str(http_port), "PROMETHEUS_PORT": str(port)}
    command = [FOLDER / "monitor.sh", "--port", "0", "--empty"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE) as monitor:
        try:
            eventually(lambda: prometheus.ask(port, "partition:legato_ready_engines:sum", "partition") == {"0": 1})
            assert "order-entry" in prometheus.ask(port, "legato_orders_total")
        finally:
            monitor.send_signal(signal.SIGTERM)
        monitor.communicate(timeout=PATIENCE_SECONDS)  # its output ends only when all that it started has ended
    assert monitor.returncode == 0
