# canzlog and devices have none: their replicas share a node, which a budget would keep from ever draining.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-security
  labels: { app.kubernetes.io/name: security }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: security }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-power
  labels: { app.kubernetes.io/name: power }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: power }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-console
  labels: { app.kubernetes.io/name: console }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: console }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-scheduler
  labels: { app.kubernetes.io/name: scheduler }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: scheduler }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-editor
  labels: { app.kubernetes.io/name: editor }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: editor }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-partition
  labels: { app.kubernetes.io/name: partition }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: partition }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-redis
  labels: { app.kubernetes.io/name: redis }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: redis }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-sentinel
  labels: { app.kubernetes.io/name: sentinel }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: sentinel }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-nats
  labels: { app.kubernetes.io/name: nats }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: nats }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: opsframe-gateway
  labels: { app.kubernetes.io/name: gateway }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: gateway }
