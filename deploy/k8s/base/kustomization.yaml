apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - network.yaml
  - redis.yaml
  - nats.yaml
  - security.yaml
  - power.yaml
  - console.yaml
  - canzlog.yaml
  - partition.yaml
  - scheduler.yaml
  - editor.yaml
  - devices.yaml
  - gateway.yaml
  - cli.yaml
  - backup.yaml
labels:
  - pairs: { app.kubernetes.io/part-of: opsframe }
    includeSelectors: false
    includeTemplates: true
images:
  - { name: opsframe, newTag: local }
configMapGenerator:
  - name: opsframe-site
    files: [config/site.yaml]
  - name: opsframe-environment
    envs: [config/services.env]
  - name: opsframe-redis
    files: [config/redis.conf]
  - name: opsframe-nats
    files: [config/nats.conf]
patches:
  - path: patches/every-pod.yaml
    target: { kind: Deployment|StatefulSet }
  - path: patches/every-service.yaml
    target: { labelSelector: app.kubernetes.io/component=service }
  - path: patches/beside-the-files.yaml
    target: { kind: Deployment, name: opsframe-(canzlog|devices) }
  - path: patches/every-job.yaml
    target: { kind: CronJob }
