# Lists the classes XYZ and ABC, quotes them, answers auctions and sends customers' orders.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: market-makers
  labels: {app.kubernetes.io/name: legato}
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: market-makers}
  template:
    metadata:
      labels: {app.kubernetes.io/name: legato, app.kubernetes.io/component: market-makers}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        - name: wait-for-the-exchange
          image: legato
          command: [legato, admin, classes, --wait, "600"]
          envFrom:
            - configMapRef: {name: legato}
          resources:
            requests: {cpu: 20m, memory: 64Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      containers:
        - name: legato
          image: legato
          command: [legato, demo]
          envFrom:
            - configMapRef: {name: legato}
          resources:
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
