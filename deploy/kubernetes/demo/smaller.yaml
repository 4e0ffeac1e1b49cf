apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
spec:
  replicas: 1
  template:
    spec:
      containers:
        - name: nats
          resources:
            requests: {cpu: 50m, memory: 128Mi}
      volumes:
        - name: config
          projected:
            sources:
              - configMap: {name: nats}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: close-day
spec:
  suspend: true # it would delist the made-up series once the calendar has passed them
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: legato
              env: null
              volumeMounts: null
          volumes: null
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: members
spec:
  ingress:
    - from:
        - podSelector: {}
      ports: [{port: 4222}, {port: 9878}, {port: 8080}]
