# Merged into every Deployment and Job.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
  labels: {app.kubernetes.io/name: legato} # on workloads only, so that a restore can apply all but them
spec:
  template:
    metadata:
      labels: {app.kubernetes.io/name: legato}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would be variables whose names can clash with Legato's
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: legato
          image: legato
          envFrom:
            - configMapRef: {name: legato}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: ca, mountPath: /etc/legato/ca, readOnly: true}
      volumes:
        - name: ca
          secret: {secretName: legato-ca}
