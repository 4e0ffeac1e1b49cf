# Both schedulers work at once. Of the others, one is on duty and its twin stands by.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: order-entry
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: order-entry}
  template:
    metadata:
      labels: {app.kubernetes.io/component: order-entry}
    spec:
      containers:
        - name: legato
          command: [legato-order-entry]
          env:
            - {name: LEGATO_USER, value: legato-order-entry}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-order-entry}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: order-entry
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: order-entry}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: market-data
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: market-data}
  template:
    metadata:
      labels: {app.kubernetes.io/component: market-data}
    spec:
      containers:
        - name: legato
          command: [legato-market-data]
          env:
            - {name: LEGATO_USER, value: legato-market-data}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-market-data}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: market-data
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: market-data}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: scheduler
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: scheduler}
  template:
    metadata:
      labels: {app.kubernetes.io/component: scheduler}
    spec:
      containers:
        - name: legato
          command: [legato-scheduler]
          env:
            - {name: LEGATO_USER, value: legato-scheduler}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-scheduler}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: scheduler
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: scheduler}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: stock-executor
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: stock-executor}
  template:
    metadata:
      labels: {app.kubernetes.io/component: stock-executor}
    spec:
      containers:
        - name: legato
          command: [legato-stock-executor]
          env:
            - {name: LEGATO_USER, value: legato-stock-executor}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-stock-executor}
            - name: LEGATO_FIX_BROKERS
              valueFrom:
                secretKeyRef: {name: legato-brokers, key: brokers, optional: true}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: stock-executor
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: stock-executor}
