# Production on a NATS cluster that you already run. docs/kubernetes.md says what that cluster must provide.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: legato

resources:
  - namespace.yaml
  - network-policy.yaml
  - ../base
  - ../monitoring

images:
  - {name: legato, newName: registry.example.com/legato, newTag: 0.1.0}

configMapGenerator:
  - name: legato
    behavior: merge
    literals:
      - LEGATO_URL=tls://nats.example.com:4222
      - LEGATO_STORE_MIB=
      - LEGATO_CONSOLE_ORIGINS=https://console.example.com
