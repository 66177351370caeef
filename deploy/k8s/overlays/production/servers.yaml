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
