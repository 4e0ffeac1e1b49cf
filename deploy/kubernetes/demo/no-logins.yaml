apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: legato
          env:
            - {name: LEGATO_USER, $patch: delete}
            - {name: LEGATO_PASSWORD, $patch: delete}
          resources:
            requests: {cpu: 20m, memory: 64Mi}
          volumeMounts:
            - {mountPath: /etc/legato/ca, $patch: delete}
            - {mountPath: /etc/legato/tls, $patch: delete}
      volumes:
        - {name: ca, $patch: delete}
        - {name: tls, $patch: delete}
