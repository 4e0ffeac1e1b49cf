# The names by which Prometheus finds every pod, so that it needs no access to Kubernetes's API.
apiVersion: v1
kind: Service
metadata:
  name: order-entry
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: order-entry}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: engine
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: engine}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: market-data
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: market-data}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: scheduler
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: scheduler}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: stock-executor
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: stock-executor}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: fix
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: fix}
  ports: [{name: metrics, port: 9100}]
---
apiVersion: v1
kind: Service
metadata:
  name: console
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/component: console}
  ports: [{name: metrics, port: 9100}]
