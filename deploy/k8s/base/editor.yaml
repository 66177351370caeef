apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-editor
  labels: { app.kubernetes.io/name: editor, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: editor }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: editor
        opsframe/uses-stores: "true"
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, editor]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_REDIS_URL_FILE, value: /etc/opsframe/secret/redis-url }
            - { name: OPSFRAME_NATS_URL_FILE, value: /etc/opsframe/secret/nats-url }
          resources:
            requests: { cpu: 100m, memory: 192Mi }
            limits: { memory: 1024Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-editor } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-editor
  labels: { app.kubernetes.io/name: editor }
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: editor }
  ports:
    - { name: grpc, port: 7000 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-editor
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: editor }
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - {
                  key: app.kubernetes.io/name,
                  operator: In,
                  values: [canzlog, console, devices, power, security],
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
