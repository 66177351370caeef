apiVersion: batch/v1
kind: CronJob
metadata:
  name: opsframe-backup
spec:
  schedule: "30 12 * * *"
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: main
              image: opsframe
              args: [opsframe, backup, /var/lib/opsframe/backups, --keep, "7"]
---
# Never runs by itself: kubectl create job restore --from=cronjob/opsframe-restore
apiVersion: batch/v1
kind: CronJob
metadata:
  name: opsframe-restore
spec:
  schedule: "30 12 * * *"
  suspend: true
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: main
              image: opsframe
              args: [opsframe, restore, /var/lib/opsframe/backups]
---
# A pod that holds the backups for an hour, for kubectl cp. It never runs by itself either.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: opsframe-backup-shell
spec:
  schedule: "30 12 * * *"
  suspend: true
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: main
              image: opsframe
              args: [sleep, "3600"]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: opsframe-backups
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 100Gi }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-maintenance
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: maintenance }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [nats, redis, sentinel] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 4222 }, { port: 6379 }, { port: 26379 }]
