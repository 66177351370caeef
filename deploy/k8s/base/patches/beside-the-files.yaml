# A ReadWriteOnce volume is on one node, and so must be all that mount it. With ReadWriteMany, remove this.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels: { opsframe/uses-files: "true" }
