# One of everything on one node, with a made-up market. It has no logins, so only a forwarded port reaches it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: legato-demo

resources:
  - namespace.yaml
  - market-makers.yaml
  - ../base
  - ../nats
  - ../monitoring

images:
  - {name: legato, newName: legato, newTag: 0.1.0}

configMapGenerator:
  - name: legato
    behavior: merge
    literals:
      - LEGATO_URL=nats://nats:4222
      - LEGATO_REPLICAS=1
      - LEGATO_STORE_MIB=9216
      - LEGATO_CA=
      - LEGATO_FIX_TLS_CERT=
      - LEGATO_FIX_TLS_KEY=
      - LEGATO_CONSOLE_TLS_CERT=
      - LEGATO_CONSOLE_TLS_KEY=
  - name: nats
    behavior: replace
    files: [nats.conf]

patches:
  - path: smaller.yaml
  - path: no-logins.yaml
    target:
      kind: Deployment|Job
      labelSelector: app.kubernetes.io/name=legato
  - target:
      kind: Deployment
      labelSelector: app.kubernetes.io/name=legato
    patch: |
      - {op: add, path: /spec/replicas, value: 1}
      - {op: add, path: /spec/strategy, value: {type: Recreate}}
  - target:
      kind: Service
      name: nats|fix-public|console-public
    patch: |
      - {op: replace, path: /spec/type, value: ClusterIP}
