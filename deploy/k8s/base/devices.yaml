apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-devices
  labels: { app.kubernetes.io/name: devices, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: devices }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: devices
        opsframe/uses-stores: "true"
        opsframe/uses-files: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, devices]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
            - { name: OPSFRAME_DEVICES_DIRECTORY, value: /var/lib/opsframe/files/devices }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
          volumeMounts:
            - { name: files, mountPath: /var/lib/opsframe/files }
      volumes:
        - { name: secret, secret: { secretName: opsframe-devices } }
        - { name: files, persistentVolumeClaim: { claimName: opsframe-devices } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-devices
  labels: { app.kubernetes.io/name: devices }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: devices }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-devices
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: devices }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [canzlog, console, power, security] }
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
  name: opsframe-devices
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 20Gi }
