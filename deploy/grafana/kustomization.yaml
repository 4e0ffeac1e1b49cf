apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

configMapGenerator:
  - name: grafana
    envs: [grafana.env]
  - name: grafana-datasources
    files: [datasource.yml]
  - name: grafana-providers
    files: [provider.yml]
  - name: grafana-dashboards
    files: [dashboards/market.json, dashboards/operations.json]
