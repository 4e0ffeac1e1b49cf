# Sends whatever the market file has and the exchange lacks, apart from series that have expired at a close.
# So it is harmless to run again.
apiVersion: batch/v1
kind: Job
metadata:
  name: market
spec:
  ttlSecondsAfterFinished: 600
  template:
    metadata:
      labels: {app.kubernetes.io/component: market}
    spec:
      restartPolicy: OnFailure
      containers:
        - name: legato
          command: [legato, admin, apply, /etc/legato/market/market.toml, --wait, "300"]
          env:
            - {name: LEGATO_USER, value: operator}
            - name: LEGATO_PASSWORD
              valueFrom:
                secretKeyRef: {name: legato-passwords, key: operator}
          volumeMounts:
            - {name: market, mountPath: /etc/legato/market, readOnly: true}
      volumes:
        - name: market
          configMap: {name: market}
---
# A CronJob keeps its pod at another depth, where every-pod.yaml does not reach.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: close-day
  labels: {app.kubernetes.io/name: legato}
spec:
  schedule: "15 16 * * 1-5"
  timeZone: America/New_York
  concurrencyPolicy: Forbid
  # It closes today, so a run that was missed must not start tomorrow.
  startingDeadlineSeconds: 14400
  jobTemplate:
    spec:
      activeDeadlineSeconds: 10800
      template:
        metadata:
          labels: {app.kubernetes.io/name: legato, app.kubernetes.io/component: close-day}
        spec:
          restartPolicy: OnFailure
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: legato
              image: legato
              command: [legato, admin, close-day, --wait, "300"]
              envFrom:
                - configMapRef: {name: legato}
              env:
                - {name: LEGATO_USER, value: operator}
                - name: LEGATO_PASSWORD
                  valueFrom:
                    secretKeyRef: {name: legato-passwords, key: operator}
              resources:
                requests: {cpu: 100m, memory: 128Mi}
                limits: {memory: 512Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: ca, mountPath: /etc/legato/ca, readOnly: true}
          volumes:
            - name: ca
              secret: {secretName: legato-ca}
