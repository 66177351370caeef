apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-console
  labels: { app.kubernetes.io/name: console, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: console }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: console
        opsframe/uses-stores: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, console]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
          resources:
            requests: { cpu: 250m, memory: 192Mi }
            limits: { memory: 768Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-console } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-console
  labels: { app.kubernetes.io/name: console }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: console }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-console
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: console }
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
