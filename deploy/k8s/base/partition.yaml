apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-partition
  labels: { app.kubernetes.io/name: partition, app.kubernetes.io/component: service }
spec:
  # A pod's number gives its partitions their names.
  serviceName: opsframe-partition
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: partition }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: partition
    spec:
      # The site file's shutdownGraceMs, and half a minute for stopGraceMs and the last reports.
      terminationGracePeriodSeconds: 3630
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, partition]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_WORK_DIRECTORY, value: /var/lib/opsframe/work }
            - { name: OPSFRAME_REPLICA, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2048Mi }
          volumeMounts:
            - { name: work, mountPath: /var/lib/opsframe/work }
      volumes:
        - { name: secret, secret: { secretName: opsframe-partition } }
        - { name: work, emptyDir: { sizeLimit: 20Gi } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-partition
  labels: { app.kubernetes.io/name: partition }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: partition }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-partition
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: partition }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - {
                  key: app.kubernetes.io/name,
                  operator: In,
                  values: [canzlog, console, devices, editor, power, scheduler, security],
                }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 7000 }]
