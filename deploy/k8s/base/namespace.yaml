apiVersion: v1
kind: Namespace
metadata:
  name: opsframe
  labels:
    pod-security.kubernetes.io/enforce: restricted
