"""What Kubernetes would make of an overlay, and Docker of compose.yaml: pods, and the names that lead to them."""

import base64
import functools
import socket
from dataclasses import dataclass, field

import yaml

from tests.deploy.tools import DEPLOY, ROOT, follow, lack, run, shown

OVERLAYS = ["demo", "production", "existing-nats"]
SERVICES = {"order-entry", "engine", "market-data", "scheduler", "stock-executor", "fix", "console"}
COMPONENT = "app.kubernetes.io/component"


@dataclass
class Pod:
    name: str
    component: str
    command: list[str]
    env: dict[str, str]
    ports: list[int]
    files: dict[str, str]  # by path
    folders: list[str]  # where volumes are mounted
    probes: list[tuple[int, str]] = field(default_factory=list)
    first: list[list[str]] = field(default_factory=list)  # the commands of its init containers
    hosts: dict[str, int] = field(default_factory=dict)  # its own port for each `host:port` that leads to it
    kind: str = "Deployment"


@functools.cache
def rendered(overlay):
    return run("kubectl", "kustomize", DEPLOY / "kubernetes" / overlay)


@functools.cache
def objects(overlay):
    return list(yaml.safe_load_all(rendered(overlay)))


def of_kind(overlay, *kinds):
    return {each["metadata"]["name"]: each for each in objects(overlay) if each["kind"] in kinds}


def templates(overlay):
    """Each workload with its pods' template."""
    for workload in of_kind(overlay, "Deployment", "StatefulSet", "Job", "CronJob").values():
        yield workload, workload["spec"].get("jobTemplate", workload)["spec"]["template"]


def selects(selector, labels):
    among = all(labels.get(each["key"]) in each["values"] for each in selector.get("matchExpressions", []))
    return among and selector.get("matchLabels", {}).items() <= labels.items()


def make_secrets(folder):
    """Follows the manual in `folder`, with a kubectl that prints each Secret instead of sending it."""
    if run("openssl", "version").startswith(("LibreSSL", "OpenSSL 1")):
        lack("OpenSSL 3")
    follow(shown("kubernetes.md", "mkdir -m 700 tls"), folder)
    with socket.socket() as nobody:  # so that kubectl cannot find a real cluster
        nobody.bind(("127.0.0.1", 0))
        offline = f"--server=http://127.0.0.1:{nobody.getsockname()[1]} --dry-run=client -o yaml"
        shim = f'kubectl() {{ [ "$1" = apply ] || {{ command kubectl "$@" {offline}; echo ---; }}; }}\n'
        printed = follow(shim + shown("kubernetes.md", "create secret tls"), folder, KUBECONFIG="/dev/null")
    return {
        secret["metadata"]["name"]: {key: base64.b64decode(value).decode() for key, value in secret["data"].items()}
        for secret in filter(None, yaml.safe_load_all(printed))
    }


def pods_of(overlay, secrets):
    """Raises KeyError where a pod would wait for ever for a ConfigMap, a Secret or a key."""
    config_maps = {name: each["data"] for name, each in of_kind(overlay, "ConfigMap").items()}
    for workload, template in templates(overlay):
        for replica in range(workload["spec"].get("replicas", 1)):
            name = f"{workload['metadata']['name']}-{replica}"
            spec, labels = template["spec"], template["metadata"]["labels"]
            (container,) = spec["containers"]
            ports = {port["name"]: port["containerPort"] for port in container.get("ports", [])}
            claims = [{"name": claim["metadata"]["name"]} for claim in workload["spec"].get("volumeClaimTemplates", [])]
            volumes = {volume["name"]: volume for volume in spec.get("volumes", []) + claims}
            mounts = {mount["mountPath"]: volumes[mount["name"]] for mount in container.get("volumeMounts", [])}
            files = {
                f"{path}/{key}": text
                for path, volume in mounts.items()
                for key, text in _contents(volume, config_maps, secrets).items()
            }
            probes = [probe["httpGet"] for key, probe in container.items() if key.endswith("Probe")]
            yield Pod(
                name,
                labels[COMPONENT],
                container.get("command", []) + container.get("args", []),
                _environment(container, name, config_maps, secrets),
                list(ports.values()),
                files,
                list(mounts),
                [(ports[probe["port"]], probe["path"]) for probe in probes],
                [each["command"] for each in spec.get("initContainers", [])],
                dict(_hosts(overlay, name, workload, labels, ports)),
                workload["kind"],
            )


def _contents(volume, config_maps, secrets):
    if "projected" in volume:
        parts = [_contents(source, config_maps, secrets) for source in volume["projected"]["sources"]]
        return {key: text for part in parts for key, text in part.items()}
    if "secret" in volume:
        return secrets[volume["secret"].get("secretName") or volume["secret"]["name"]]
    return config_maps[volume["configMap"]["name"]] if "configMap" in volume else {}


def _environment(container, pod_name, config_maps, secrets):
    env = {}
    for source in container.get("envFrom", []):
        env |= config_maps[source["configMapRef"]["name"]]
    for variable in container.get("env", []):
        match variable:
            case {"valueFrom": {"fieldRef": {"fieldPath": "metadata.name"}}}:
                env[variable["name"]] = pod_name
            case {"valueFrom": {"secretKeyRef": key}}:
                if key["name"] in secrets or not key.get("optional"):
                    env[variable["name"]] = secrets[key["name"]][key["key"]]
            case _:
                env[variable["name"]] = variable["value"]
    return env


def _hosts(overlay, pod_name, workload, labels, ports):
    for name, service in of_kind(overlay, "Service").items():
        if service["spec"]["selector"].items() <= labels.items():
            for port in service["spec"]["ports"]:
                target = ports[port["targetPort"]] if "targetPort" in port else port["port"]
                yield f"{name}:{port['port']}", target
                if workload["spec"].get("serviceName") == name:
                    yield f"{pod_name}.{name}:{port['port']}", target


def compose_services():
    return yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]


def pods_of_compose():
    for name, service in compose_services().items():
        ports = [int(port.rpartition(":")[2]) for port in service.get("ports", []) + service.get("expose", [])]
        files, folders = {}, []
        for source, target, *_ in (volume.split(":") for volume in service.get("volumes", [])):
            if not source.startswith("./"):
                folders.append(target)
            elif (ROOT / source).is_dir():
                folders.append(target)
                files |= {f"{target}/{path.name}": path.read_text() for path in (ROOT / source).glob("*.yml")}
            else:
                folders.append(target.rpartition("/")[0])
                files[target] = (ROOT / source).read_text()
        command = service.get("entrypoint", []) + service.get("command", [])
        hosts = {f"{name}:{port}": port for port in ports}
        yield Pod(name, name, command, service.get("environment", {}), ports, files, folders, hosts=hosts)
