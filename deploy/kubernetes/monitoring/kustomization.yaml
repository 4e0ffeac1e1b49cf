# Prometheus and Grafana. Leave this out of an overlay if the cluster has its own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - prometheus.yaml
  - targets.yaml
  - grafana.yaml
  - ../../prometheus
  - ../../grafana

labels:
  - pairs:
      app.kubernetes.io/name: monitoring
    includeTemplates: true
