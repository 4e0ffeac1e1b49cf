# Needs three nodes, and the Secrets that docs/kubernetes.md makes.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: legato

resources:
  - namespace.yaml
  - ../base
  - ../nats
  - ../monitoring

images:
  - {name: legato, newName: registry.example.com/legato, newTag: 0.1.0}

configMapGenerator:
  - name: legato
    behavior: merge
    literals:
      - LEGATO_CONSOLE_ORIGINS=https://console.example.com
