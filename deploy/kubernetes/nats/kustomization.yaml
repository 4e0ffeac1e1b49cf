# A JetStream cluster of three nodes, each on a volume of its own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - nats.yaml

labels:
  - pairs:
      app.kubernetes.io/name: nats
    includeTemplates: true

configMapGenerator:
  - name: nats
    files: [nats.conf]
