# The FIX gateway and the web console. Each logs in to NATS as the member that it serves.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fix
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: fix}
  template:
    metadata:
      labels: {app.kubernetes.io/component: fix}
    spec:
      containers:
        - name: legato
          command: [legato-fix]
          ports:
            - {name: fix, containerPort: 9878}
          env:
            - {name: LEGATO_FIX_HOST, value: 0.0.0.0}
            - {name: LEGATO_FIX_PORT, value: "9878"}
            - {name: LEGATO_USER, value: legato-fix}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: legato-fix}
          volumeMounts:
            - {name: tls, mountPath: /etc/legato/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: gateway-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fix
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: fix}
---
apiVersion: v1
kind: Service
metadata:
  name: fix-public
spec:
  type: LoadBalancer
  selector: {app.kubernetes.io/component: fix}
  ports:
    - {name: fix, port: 9878, targetPort: fix}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: console
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: console}
  template:
    metadata:
      labels: {app.kubernetes.io/component: console}
    spec:
      containers:
        - name: legato
          command: [legato-console]
          ports:
            - {name: console, containerPort: 8080}
          env:
            - {name: LEGATO_CONSOLE_HOST, value: 0.0.0.0}
            - {name: LEGATO_CONSOLE_PORT, value: "8080"}
          volumeMounts:
            - {name: tls, mountPath: /etc/legato/tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: gateway-tls}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: console
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/component: console}
---
apiVersion: v1
kind: Service
metadata:
  name: console-public
spec:
  type: LoadBalancer
  selector: {app.kubernetes.io/component: console}
  ports:
    - {name: console, port: 443, targetPort: console}
