apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-security
  labels: { app.kubernetes.io/name: security, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: security }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: security
        opsframe/uses-stores: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, security]
          env:
            - { name: OPSFRAME_SIGNING_KEY_FILE, value: /etc/opsframe/secret/signing-key.pem }
            - { name: OPSFRAME_SEALING_KEY_FILE, value: /etc/opsframe/secret/sealing-key }
            - { name: OPSFRAME_SERVICE_KEY_HASHES_FILE, value: /etc/opsframe/secret/service-key-hashes.json }
            - { name: OPSFRAME_ADMIN_PASSWORD_FILE, value: /etc/opsframe/secret/admin-password }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 384Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-security } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-security
  labels: { app.kubernetes.io/name: security }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: security }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-security
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: security }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [console] }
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
