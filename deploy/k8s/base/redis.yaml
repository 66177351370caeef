apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-redis
  labels: { app.kubernetes.io/name: redis }
spec:
  serviceName: opsframe-redis
  podManagementPolicy: Parallel
  # Lets a restarted server catch up before the next one stops.
  minReadySeconds: 15
  selector:
    matchLabels: { app.kubernetes.io/name: redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: redis }
    spec:
      containers:
        - name: main
          image: opsframe
          args: [redis-server, /etc/opsframe/server/redis.conf]
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: POD_HOST, value: $(POD_NAME).opsframe-redis }
          ports:
            - { name: redis, containerPort: 6379 }
          livenessProbe: { tcpSocket: { port: 6379 }, periodSeconds: 10, failureThreshold: 6 }
          readinessProbe: { tcpSocket: { port: 6379 }, periodSeconds: 5 }
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 2Gi }
          volumeMounts:
            - { name: config, mountPath: /etc/opsframe/server, readOnly: true }
            - { name: data, mountPath: /var/lib/opsframe/redis }
      volumes:
        - { name: config, configMap: { name: opsframe-redis } }
        - { name: secret, secret: { secretName: opsframe-redis } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-redis
  labels: { app.kubernetes.io/name: redis }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: redis }
  ports:
    - { name: redis, port: 6379 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-redis
  labels: { app.kubernetes.io/name: redis }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: redis }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { opsframe/uses-stores: "true" }
      ports: [{ port: 6379 }]
    - from:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [redis, sentinel] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 6379 }, { port: 26379 }]
  egress:
    - to:
        - podSelector:
            matchExpressions:
              - { key: app.kubernetes.io/name, operator: In, values: [redis, sentinel] }
            matchLabels: { app.kubernetes.io/part-of: opsframe }
      ports: [{ port: 6379 }, { port: 26379 }]
