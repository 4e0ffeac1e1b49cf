apiVersion: v1
kind: Namespace
metadata:
  name: legato-demo
  labels:
    pod-security.kubernetes.io/enforce: restricted
