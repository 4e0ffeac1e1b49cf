# Included by the Makefile at the root.

IMAGE ?= legato
TAG ?= $(shell sed -n 's/^version = "\(.*\)"/\1/p' pyproject.toml)
DOCKER ?= docker

image:
	$(DOCKER) build --tag $(IMAGE):$(TAG) .

monitor: .venv/installed
	@PATH="$(CURDIR)/$(BIN):$$PATH" exec deploy/prometheus/monitor.sh $(FLAGS)
