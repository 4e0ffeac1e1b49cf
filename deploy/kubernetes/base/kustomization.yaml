# Legato's own workloads, as production wants them: two of each, with logins and TLS. An overlay adds NATS.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - services.yaml
  - engine-0.yaml
  - gateways.yaml
  - jobs.yaml
  - network-policies.yaml

# The names end in a hash of the contents, so a change rolls the pods.
configMapGenerator:
  - name: legato
    envs: [legato.env]
  - name: market
    files: [market.toml]

patches:
  - path: every-pod.yaml
    target:
      kind: Deployment|Job
  - path: every-service.yaml
    target:
      kind: Deployment
