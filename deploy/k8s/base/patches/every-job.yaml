apiVersion: batch/v1
kind: CronJob
metadata:
  name: any
spec:
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 0
      template:
        metadata:
          labels:
            app.kubernetes.io/name: maintenance
            app.kubernetes.io/part-of: opsframe
            opsframe/uses-stores: "true"
            opsframe/uses-files: "true"
        spec:
          restartPolicy: Never
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels: { opsframe/uses-files: "true" }
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: { type: RuntimeDefault }
          containers:
            - name: main
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }
              envFrom:
                - configMapRef: { name: opsframe-environment }
              env:
                - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
                - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
                - { name: OPSFRAME_ARCHIVE_DIRECTORY, value: /var/lib/opsframe/log/canzlog }
                - { name: OPSFRAME_DEVICES_DIRECTORY, value: /var/lib/opsframe/volumes/devices }
              resources:
                requests: { cpu: 100m, memory: 256Mi }
                limits: { memory: 2Gi }
              volumeMounts:
                - { name: secret, mountPath: /etc/opsframe/secret, readOnly: true }
                - { name: scratch, mountPath: /tmp }
                - { name: canzlog, mountPath: /var/lib/opsframe/log }
                - { name: devices, mountPath: /var/lib/opsframe/volumes }
                - { name: backups, mountPath: /var/lib/opsframe/backups }
          volumes:
            - { name: secret, secret: { secretName: opsframe-maintenance } }
            - { name: scratch, emptyDir: {} }
            - { name: canzlog, persistentVolumeClaim: { claimName: opsframe-canzlog } }
            - { name: devices, persistentVolumeClaim: { claimName: opsframe-devices } }
            - { name: backups, persistentVolumeClaim: { claimName: opsframe-backups } }
