# Scrapes `legato up --http-port 8080`, whose one page holds every service's metrics.
global:
  scrape_interval: 1s
  evaluation_interval: 1s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: legato
    honor_labels: true # the page says which service and instance each sample is from
    static_configs:
      - targets: [127.0.0.1:8080]
