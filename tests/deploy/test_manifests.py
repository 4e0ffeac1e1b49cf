"""What can be told from the files alone. The schemas leave names, selectors and policies unchecked, so these do it."""

import re

import pytest

from tests.deploy.manifests import (
    COMPONENT,
    OVERLAYS,
    SERVICES,
    compose_services,
    make_secrets,
    objects,
    of_kind,
    pods_of,
    rendered,
    selects,
    templates,
)
from tests.deploy.tools import ROOT, run

each_overlay = pytest.mark.parametrize("overlay", OVERLAYS)
OUTSIDE = "outside"
LEGATO = {"matchLabels": {"app.kubernetes.io/name": "legato"}}


def labels_of(overlay):
    return {t["metadata"]["labels"][COMPONENT]: t["metadata"]["labels"] for _, t in templates(overlay)}


def may_connect(overlay, source, target, port):
    """By the overlay's network policies. Both ends must allow it."""
    pods = labels_of(overlay)

    def allows(own, other, direction, peers):
        policies = [each["spec"] for each in of_kind(overlay, "NetworkPolicy").values()]
        binding = [
            policy
            for policy in policies
            if own in pods and selects(policy["podSelector"], pods[own]) and direction in policy["policyTypes"]
        ]
        return not binding or any(
            port in [each["port"] for each in rule["ports"]]
            and (
                peers not in rule
                or (other in pods and any(selects(p["podSelector"], pods[other]) for p in rule[peers]))
            )
            for policy in binding
            for rule in policy.get(direction.lower(), [])
        )

    return allows(source, target, "Egress", "to") and allows(target, source, "Ingress", "from")


@each_overlay
def test_an_overlay_is_valid_with_no_warning(overlay, tmp_path):
    (tmp_path / "all.yaml").write_text(rendered(overlay))
    lines = run("kubernetes-validate", "--strict", tmp_path / "all.yaml").splitlines()
    assert [line for line in lines if not line.startswith("INFO")] == []
    assert len(lines) == len(objects(overlay))


def test_the_dockerfile_passes_the_linter_and_may_copy_what_it_names():
    assert run("hadolint", "--failure-threshold", "style", ROOT / "Dockerfile") == ""
    copies = re.findall(r"^COPY (?!--from)(.*) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    copied = " ".join(copies).split()
    assert copied == re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert all((ROOT / name).exists() for name in copied)


def test_make_image_builds_the_tag_that_the_overlays_name():
    *_, tag, context = run("make", "--silent", "image", "DOCKER=echo", cwd=ROOT).split()
    assert context == "."
    for overlay in OVERLAYS:
        assert {name.rpartition("/")[2] for name in re.findall(r"image: (\S*legato\S*)", rendered(overlay))} == {tag}


def test_the_compose_file_is_valid_and_keeps_to_loopback():
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", ROOT / "compose.yaml")
    services = compose_services().values()
    assert {port.split(":")[0] for service in services for port in service.get("ports", [])} == {"127.0.0.1"}
    assert all(f"image: {service['image']}\n" in rendered("demo") for service in services if "image" in service)


@each_overlay
def test_every_selector_finds_pods_and_every_reference_its_object(overlay, tmp_path):
    pods = labels_of(overlay).values()
    for workload, template in templates(overlay):
        assert selects(workload["spec"].get("selector", {}), template["metadata"]["labels"])
    for name, service in of_kind(overlay, "Service").items():
        assert sum(selects({"matchLabels": service["spec"]["selector"]}, labels) for labels in pods) == 1, name
    for name, budget in of_kind(overlay, "PodDisruptionBudget").items():
        assert sum(selects(budget["spec"]["selector"], labels) for labels in pods) == 1, name
    assert all(pod.command or pod.component == "grafana" for pod in pods_of(overlay, secrets_for(overlay, tmp_path)))


def secrets_for(overlay, folder):
    secrets = {} if overlay == "demo" else make_secrets(folder)
    return {name: data for name, data in secrets.items() if overlay == "production" or not name.startswith("nats-")}


@each_overlay
def test_every_container_is_confined_and_bounded(overlay):
    confined = {"allowPrivilegeEscalation": False, "readOnlyRootFilesystem": True, "capabilities": {"drop": ["ALL"]}}
    for _, template in templates(overlay):
        pod = template["spec"]
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert pod["automountServiceAccountToken"] is pod["enableServiceLinks"] is False
        for container in pod["containers"] + pod.get("initContainers", []):
            assert container["securityContext"] == confined
            requests, limits = container["resources"]["requests"], container["resources"]["limits"]
            assert re.fullmatch(r"\d+m \d+[MG]i \d+[MG]i", f"{requests['cpu']} {requests['memory']} {limits['memory']}")


@pytest.mark.parametrize("overlay", ["demo", "production"])
def test_the_store_has_a_limit_below_its_volume_and_the_services_are_told_it(overlay):
    settings = {key: value for each in of_kind(overlay, "ConfigMap").values() for key, value in each["data"].items()}
    [volume] = of_kind(overlay, "StatefulSet")["nats"]["spec"]["volumeClaimTemplates"]
    volume_mib = 1024 * int(volume["spec"]["resources"]["requests"]["storage"].removesuffix("Gi"))
    assert f"max_file_store: {settings['LEGATO_STORE_MIB']}MiB" in settings["nats.conf"]
    assert int(settings["LEGATO_STORE_MIB"]) == 0.9 * volume_mib


def test_production_outlasts_the_loss_of_any_one_node():
    budgets = of_kind("production", "PodDisruptionBudget")
    for workload, template in templates("production"):
        labels = template["metadata"]["labels"]
        if labels[COMPONENT] in SERVICES | {"nats"}:
            assert workload["spec"]["replicas"] == (3 if labels[COMPONENT] == "nats" else 2)
            assert budgets[workload["metadata"]["name"]]["spec"]["maxUnavailable"] == 1
        if labels[COMPONENT] in ("engine", "nats"):
            (apart,) = template["spec"]["affinity"]["podAntiAffinity"]["requiredDuringSchedulingIgnoredDuringExecution"]
            assert apart == {"topologyKey": "kubernetes.io/hostname", "labelSelector": workload["spec"]["selector"]}


def test_a_restore_can_apply_all_but_legatos_own_workloads():
    held_back = [each for each in objects("production") if selects(LEGATO, each["metadata"].get("labels", {}))]
    assert held_back == [workload for workload, template in templates("production") if "legato:" in str(template)]


def test_the_network_policies_let_through_what_is_needed_and_no_more():
    ends = [*labels_of("production"), OUTSIDE]
    listening = {"nats": [4222, 6222, 8222], "prometheus": [9090], "grafana": [3000], OUTSIDE: [443, 4222]}
    listening |= {name: [9100] for name in SERVICES} | {"fix": [9100, 9878], "console": [9100, 8080]}
    allowed = {
        (source, target, port)
        for source in ends
        for target, ports in listening.items()
        for port in ports
        if (source, target) != (OUTSIDE, OUTSIDE) and may_connect("production", source, target, port)
    }
    assert allowed == {
        *((name, "nats", 4222) for name in [*SERVICES, "market", "close-day", OUTSIDE]),
        *(("prometheus", name, 9100) for name in SERVICES),
        ("nats", "nats", 6222),
        ("grafana", "prometheus", 9090),
        (OUTSIDE, "fix", 9878),
        (OUTSIDE, "console", 8080),
    }
    assert may_connect("existing-nats", "engine", OUTSIDE, 4222)


def test_the_demo_has_no_logins_so_nothing_outside_reaches_it():
    assert {service["spec"].get("type", "ClusterIP") for service in of_kind("demo", "Service").values()} == {
        "ClusterIP"
    }
    assert may_connect("demo", "market-makers", "nats", 4222)
    assert not any(may_connect("demo", OUTSIDE, *door) for door in [("nats", 4222), ("fix", 9878), ("console", 8080)])


def test_the_certificate_names_each_host_that_is_dialled(tmp_path):
    """Local processes dial localhost instead, so they cannot tell."""
    pods = pods_of("production", make_secrets(tmp_path))
    settings = " ".join(text for pod in pods for text in [*pod.env.values(), pod.files.get("/etc/nats/nats.conf", "")])
    dialled = set(re.findall(r"(?:tls|nats-route)://([\w.-]+)", settings))
    named = run("openssl", "x509", "-in", tmp_path / "tls/nats.crt", "-noout", "-ext", "subjectAltName")
    assert set(re.findall(r"DNS:([\w.-]+)", named)) == dialled | {"localhost", "nats.example.com"}
