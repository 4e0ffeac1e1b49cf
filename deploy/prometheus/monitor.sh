#!/usr/bin/env bash
# Runs `legato up` and a local Prometheus that scrapes it, until either ends. Its arguments go to `legato up`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
http_port=${HTTP_PORT:-8080}
prometheus_port=${PROMETHEUS_PORT:-9090}

if ! command -v prometheus > /dev/null; then
    echo "Prometheus is not installed: try 'apt install prometheus' or 'brew install prometheus'" >&2
    exit 1
fi

scratch=$(mktemp -d)
trap 'kill $(jobs -p) 2> /dev/null || true; wait; rm -r "$scratch"' EXIT
trap 'exit 0' INT TERM
cp "$here/alerts.yml" "$scratch"
sed "s/:8080/:$http_port/" "$here/local.yml" > "$scratch/local.yml"

legato up --http-port "$http_port" "$@" &
prometheus --config.file="$scratch/local.yml" --storage.tsdb.path="$scratch/data" --log.level=warn \
    --web.listen-address="127.0.0.1:$prometheus_port" &
echo "Prometheus is at http://127.0.0.1:$prometheus_port"

# macOS's bash has no `wait -n`.
while [ "$(jobs -pr | wc -l)" -eq 2 ]; do
    sleep 0.5
done
exit 1
