# Needs prometheus-adapter with the rule in deploy/monitoring/adapter.yaml. Without it there are two partition pods.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: opsframe-partition
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: StatefulSet, name: opsframe-partition }
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: External
      external:
        metric: { name: opsframe_partition_demand }
        # Waiting and running jobs for each pod, which has five partitions.
        target: { type: AverageValue, averageValue: "5" }
  behavior:
    scaleDown: { stabilizationWindowSeconds: 600 }
