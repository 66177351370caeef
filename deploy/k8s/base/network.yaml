# Nothing passes but name lookups, scrapes and what the other policies allow. Each service's own policy lists whom it calls.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-default
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe }
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { opsframe/monitoring: "true" }
      ports: [{ port: 9464 }]
  egress:
    - to:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: kube-system }
      ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    - to:
        - namespaceSelector:
            matchLabels: { opsframe/monitoring: "true" }
      ports: [{ port: 4318 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: opsframe-api
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/component: service }
    matchExpressions:
      - { key: app.kubernetes.io/name, operator: NotIn, values: [gateway, partition] }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/part-of: opsframe, app.kubernetes.io/component: service }
        - podSelector:
            matchLabels: { opsframe/client: "true" }
        - namespaceSelector:
            matchLabels: { opsframe/client: "true" }
      ports: [{ port: 7000 }]
