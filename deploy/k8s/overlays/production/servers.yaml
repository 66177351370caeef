apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-redis
spec:
  replicas: 3
  template:
    spec:
      containers:
        - name: main
          args: [sh, /etc/opsframe/server/start-redis.sh]
          # A rolling restart goes on only once this server has caught up.
          readinessProbe:
            $patch: replace
            exec: { command: [sh, /etc/opsframe/server/is-in-step.sh] }
            periodSeconds: 5
            timeoutSeconds: 5
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: opsframe-nats
spec:
  replicas: 3
  template:
    spec:
      containers:
        - name: main
          args:
            [
              nats-server,
              --config,
              /etc/opsframe/server/nats-cluster.conf,
              --cluster_advertise,
              "$(POD_HOST):6222",
            ]
