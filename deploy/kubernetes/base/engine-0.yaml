# One partition's two engines. Both follow its journal, so losing one costs no failover.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: engine-0
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: engine, partition: "0"}
  template:
    metadata:
      labels: {app.kubernetes.io/component: engine, partition: "0"}
    spec:
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: {app.kubernetes.io/component: engine, partition: "0"}
      containers:
        - name: legato
          command: [legato-engine]
          env:
            - {name: LEGATO_PARTITION, value: "0"}
            - {name: LEGATO_USER, value: legato-engine}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-engine}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: engine-0
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: engine, partition: "0"}
