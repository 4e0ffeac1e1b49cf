# One image for every service and for the `legato` command.

FROM python:3.11-bookworm AS build
WORKDIR /source
COPY pyproject.toml setup.py README.md ./
COPY shared shared
COPY services services
# Without a compiler the install would fall back to the interpreted core, so that is checked.
RUN python -m venv /opt/legato \
    && /opt/legato/bin/pip install --no-cache-dir . \
    && /opt/legato/bin/legato --version > version \
    && grep compiled version

FROM python:3.11-slim-bookworm
COPY --from=build /opt/legato /opt/legato
ENV PATH=/opt/legato/bin:$PATH \
    PYTHONUNBUFFERED=1
USER 10001:10001
CMD ["legato", "--help"]
