apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-sentinel
  labels: { app.kubernetes.io/name: sentinel }
spec:
  replicas: 3
  serviceName: opsframe-sentinel
  podManagementPolicy: Parallel
  # Lets a restarted server catch up before the next one stops.
  minReadySeconds: 15
  selector:
    matchLabels: { app.kubernetes.io/name: sentinel }
  template:
    metadata:
      labels: { app.kubernetes.io/name: sentinel }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: main
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          image: opsframe
          args: [sh, /etc/opsframe/server/start-sentinel.sh]
          env:
            - { name: POD_NAME, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: POD_HOST, value: $(POD_NAME).opsframe-sentinel }
          ports:
            - { name: sentinel, containerPort: 26379 }
          livenessProbe: { tcpSocket: { port: 26379 }, periodSeconds: 10, failureThreshold: 6 }
          readinessProbe: { tcpSocket: { port: 26379 }, periodSeconds: 5 }
          resources:
            requests: { cpu: 25m, memory: 32Mi }
            limits: { memory: 128Mi }
          volumeMounts:
            - { name: secret, mountPath: /etc/opsframe/secret, readOnly: true }
            - { name: config, mountPath: /etc/opsframe/server, readOnly: true }
            - { name: data, mountPath: /var/lib/opsframe/sentinel }
      volumes:
        - { name: config, configMap: { name: opsframe-sentinel } }
        - { name: secret, secret: { secretName: opsframe-sentinel } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 1Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: opsframe-sentinel
  labels: { app.kubernetes.io/name: sentinel }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: sentinel }
  ports:
    - { name: sentinel, port: 26379 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-sentinel
  labels: { app.kubernetes.io/name: sentinel }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/name: sentinel }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { opsframe/uses-stores: "true" }
      ports: [{ port: 26379 }]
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
