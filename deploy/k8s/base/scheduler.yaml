apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-scheduler
  labels: { app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: scheduler }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: scheduler
        opsframe/uses-stores: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, scheduler]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-scheduler } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-scheduler
  labels: { app.kubernetes.io/name: scheduler }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: scheduler }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-scheduler
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: scheduler }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - {
                  key: app.kubernetes.io/name,
                  operator: In,
                  values: [canzlog, console, editor, power, security],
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
