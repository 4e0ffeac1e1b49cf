# Add `to` to narrow it to your cluster's namespace or addresses.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: existing-nats
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: legato}
  policyTypes: [Egress]
  egress:
    - ports: [{port: 4222}]
