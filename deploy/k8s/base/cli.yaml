# A place to run the command line: kubectl exec -it deploy/opsframe-cli -- opsframe jobs. It has no credential until someone signs in.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-cli
  labels: { app.kubernetes.io/name: cli }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: cli }
  template:
    metadata:
      labels: { app.kubernetes.io/name: cli, opsframe/client: "true" }
    spec:
      containers:
        - name: main
          image: opsframe
          args: [sleep, infinity]
          envFrom:
            - configMapRef: { name: opsframe-environment }
          env:
            - { name: OPSFRAME_HOME, value: /tmp/home }
          resources:
            requests: { cpu: 10m, memory: 32Mi }
            limits: { memory: 512Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-cli } }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-cli
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: cli }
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
