apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-canzlog
  labels: { app.kubernetes.io/name: canzlog, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: canzlog }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: canzlog
        opsframe/uses-stores: "true"
        opsframe/uses-files: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, canzlog]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
            - { name: OPSFRAME_ARCHIVE_DIRECTORY, value: /var/lib/opsframe/files/canzlog }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1024Mi }
          volumeMounts:
            - { name: files, mountPath: /var/lib/opsframe/files }
      volumes:
        - { name: secret, secret: { secretName: opsframe-canzlog } }
        - { name: files, persistentVolumeClaim: { claimName: opsframe-canzlog } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-canzlog
  labels: { app.kubernetes.io/name: canzlog }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: canzlog }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-canzlog
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: canzlog }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - {
                  key: app.kubernetes.io/name,
                  operator: In,
                  values: [canzlog, console, devices, editor, power, security],
                }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 7000 }]
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [redis, sentinel] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 6379 }, { port: 26379 }]
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [nats] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 4222 }]
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: opsframe-canzlog
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 20Gi }
