# For Kubernetes and for compose.yaml. In both, a service's name resolves to all of its instances, ready or not.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: legato
    dns_sd_configs:
      - names: [order-entry, engine, market-data, scheduler, stock-executor, fix, console]
        type: A
        port: 9100
        refresh_interval: 5s
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: service
