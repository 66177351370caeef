apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      labels: { app.kubernetes.io/component: service }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      containers:
        - name: main
          envFrom:
            - configMapRef: { name: opsframe-environment }
          env:
            - { name: OPSFRAME_LISTEN, value: "0.0.0.0:7000" }
            - { name: OPSFRAME_PROBE_LISTEN, value: "0.0.0.0:7001" }
            - { name: OPSFRAME_METRICS_LISTEN, value: "0.0.0.0:9464" }
            - { name: OPSFRAME_SITE_FILE, value: /etc/opsframe/site/site.yaml }
          ports:
            - { name: grpc, containerPort: 7000 }
            - { name: probes, containerPort: 7001 }
            - { name: metrics, containerPort: 9464 }
          # A restart does not bring Redis back, so liveness asks only whether the process answers.
          startupProbe:
            {
              grpc: { port: 7001, service: liveness },
              periodSeconds: 2,
              timeoutSeconds: 2,
              failureThreshold: 60,
            }
          livenessProbe:
            {
              grpc: { port: 7001, service: liveness },
              periodSeconds: 10,
              timeoutSeconds: 5,
              failureThreshold: 6,
            }
          readinessProbe: { grpc: { port: 7001 }, periodSeconds: 2, timeoutSeconds: 2 }
          volumeMounts:
            - { name: site, mountPath: /etc/opsframe/site, readOnly: true }
      volumes:
        - { name: site, configMap: { name: opsframe-site } }
