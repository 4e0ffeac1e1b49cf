# The demo market in containers: `docker compose up --build`. It has no logins, so its ports are on loopback only.
name: legato

x-legato: &legato
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  environment:
    LEGATO_URL: nats://nats:4222
    LEGATO_STORE_MIB: "9216"
    LEGATO_HTTP: 0.0.0.0:9100
    LEGATO_FIX_HOST: 0.0.0.0
    LEGATO_FIX_PORT: "9878"
    LEGATO_CONSOLE_HOST: 0.0.0.0
    LEGATO_CONSOLE_PORT: "8080"
  expose: ["9100"]
  healthcheck:
    test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:9100/readyz')"]
    interval: 5s
    start_period: 5m

services:
  nats:
    image: nats:2.15.1-alpine
    command: [nats-server, --config, /etc/nats/nats.conf]
    restart: unless-stopped
    ports: ["127.0.0.1:4222:4222"]
    expose: ["8222"]
    volumes:
      - ./deploy/kubernetes/demo/nats.conf:/etc/nats/nats.conf:ro
      - nats:/data

  order-entry: {<<: *legato, command: [legato-order-entry]}
  engine: {<<: *legato, command: [legato-engine]}
  market-data: {<<: *legato, command: [legato-market-data]}
  scheduler: {<<: *legato, command: [legato-scheduler]}
  stock-executor: {<<: *legato, command: [legato-stock-executor]}
  fix: {<<: *legato, command: [legato-fix], ports: ["127.0.0.1:9878:9878"]}
  console: {<<: *legato, command: [legato-console], ports: ["127.0.0.1:8080:8080"]}

  market-makers:
    <<: *legato
    command: [legato, demo]
    healthcheck: {disable: true}
    depends_on:
      order-entry: {condition: service_healthy}
      engine: {condition: service_healthy}
      market-data: {condition: service_healthy}

  prometheus:
    image: prom/prometheus:v3.5.0
    entrypoint: [prometheus]
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --web.listen-address=0.0.0.0:9090
      - --storage.tsdb.path=/prometheus
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.6.3
    env_file: deploy/grafana/grafana.env
    restart: unless-stopped
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/datasource.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/provider.yml:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro

volumes:
  nats:
  prometheus:
