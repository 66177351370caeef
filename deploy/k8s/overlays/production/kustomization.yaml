# TLS everywhere, two of each service, three NATS nodes, and three Redis servers under Sentinel.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
  - sentinel.yaml
  - disruption-budgets.yaml
  - autoscaler.yaml
labels:
  - pairs: { app.kubernetes.io/part-of: opsframe }
    includeSelectors: false
    includeTemplates: true
images:
  - { name: opsframe, newTag: local }
configMapGenerator:
  - name: opsframe-environment
    behavior: merge
    literals: [OPSFRAME_TLS_DIRECTORY=/etc/opsframe/secret]
  - name: opsframe-redis
    behavior: merge
    files: [config/start-redis.sh, config/is-in-step.sh, config/redis-tls.conf]
  - name: opsframe-sentinel
    files: [config/start-sentinel.sh, config/redis-tls.conf]
  - name: opsframe-nats
    behavior: merge
    files: [config/nats-cluster.conf]
patches:
  - target: { kind: Deployment, labelSelector: app.kubernetes.io/component=service }
    patch: '[{ "op": "add", "path": "/spec/replicas", "value": 2 }]'
  - path: servers.yaml
  - path: spread.yaml
    target:
      {
        name: opsframe-(security|power|console|scheduler|editor|gateway|partition|redis|sentinel|nats),
        kind: Deployment|StatefulSet,
      }
