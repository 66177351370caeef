apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-nats
  labels: { app.kubernetes.io/name: nats }
spec:
  serviceName: opsframe-nats
  podManagementPolicy: Parallel
  # Lets a restarted server catch up before the next one stops.
  minReadySeconds: 15
  selector:
    matchLabels: { app.kubernetes.io/name: nats }
  template:
    metadata:
      labels: { app.kubernetes.io/name: nats }
    spec:
      containers:
        - name: main
          image: opsframe
          args: [nats-server, --config, /etc/opsframe/server/nats.conf]
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: POD_HOST, value: $(POD_NAME).opsframe-nats }
            - { name: GOMEMLIMIT, value: 800MiB }
          ports:
            - { name: nats, containerPort: 4222 }
            - { name: routes, containerPort: 6222 }
            - { name: monitor, containerPort: 8222 }
          # The first parameter is that of NATS 2.9, and the second that of later ones.
          startupProbe:
            {
              httpGet: { path: "/healthz?js-enabled=true&js-enabled-only=true", port: 8222 },
              periodSeconds: 5,
              failureThreshold: 120,
            }
          livenessProbe:
            {
              httpGet: { path: "/healthz?js-enabled=true&js-enabled-only=true", port: 8222 },
              periodSeconds: 10,
              timeoutSeconds: 5,
            }
          readinessProbe: { httpGet: { path: /healthz, port: 8222 }, periodSeconds: 5, timeoutSeconds: 5 }
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: config, mountPath: /etc/opsframe/server, readOnly: true }
            - { name: data, mountPath: /var/lib/opsframe/nats }
      volumes:
        - { name: config, configMap: { name: opsframe-nats } }
        - { name: secret, secret: { secretName: opsframe-nats } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 40Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-nats
  labels: { app.kubernetes.io/name: nats }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: nats }
  ports:
    - { name: nats, port: 4222 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-nats
  labels: { app.kubernetes.io/name: nats }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: nats }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { opsframe/uses-stores: "true" }
        - podSelector:
            matchLabels: { opsframe/subscriber: "true" }
        - namespaceSelector:
            matchLabels: { opsframe/subscriber: "true" }
      ports: [{ port: 4222 }]
    - from:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [nats] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 6222 }]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [nats] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 6222 }]
