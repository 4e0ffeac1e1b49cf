# Nothing in the namespace may send or receive, but for DNS and what another policy allows.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: only-dns
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: legato
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: legato}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: prometheus}
      ports: [{port: 9100}]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: nats}
      ports: [{port: 4222}]
---
# From anywhere: logins and TLS guard these. Add `from` to narrow it to your members' addresses.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: members
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [nats, fix, console]}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 4222}, {port: 9878}, {port: 8080}]
