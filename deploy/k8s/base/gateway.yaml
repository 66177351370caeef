apiVersion: apps/v1
kind: Deployment
metadata:
  name: opsframe-gateway
  labels: { app.kubernetes.io/name: gateway, app.kubernetes.io/component: service }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gateway
    spec:
      containers:
        - name: main
          image: opsframe
          args: [opsframe, serve, gateway]
          env:
            - { name: OPSFRAME_SERVICE_KEY_FILE, value: /etc/opsframe/secret/service-key }
            - { name: OPSFRAME_WEB_LISTEN, value: "0.0.0.0:8080" }
            - { name: OPSFRAME_TN3270_LISTEN, value: "0.0.0.0:3270" }
          ports:
            - { name: web, containerPort: 8080 }
            - { name: tn3270, containerPort: 3270 }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 512Mi }
      volumes:
        - { name: secret, secret: { secretName: opsframe-gateway } }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-gateway
  labels: { app.kubernetes.io/name: gateway }
spec:
  selector: { app.kubernetes.io/name: gateway }
  ports:
    - { name: web, port: 8080 }
    - { name: tn3270, port: 3270 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-gateway
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: gateway }
  policyTypes: [Ingress, Egress]
  ingress:
    # From whatever you put before it: an Ingress, a load balancer or kubectl port-forward.
    - ports: [{ port: 8080 }, { port: 3270 }]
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
