# Values for the Helm chart of prometheus-adapter. Each replica of power gives the same gauges, hence the max.
rules:
  external:
    - seriesQuery: opsframe_jobs_waiting
      resources: { overrides: { namespace: { resource: namespace } } }
      name: { as: opsframe_partition_demand }
      metricsQuery: >-
        sum(max by (class) (opsframe_jobs_waiting{class="A",<<.LabelMatchers>>}))
        + max(opsframe_partitions{state="busy",<<.LabelMatchers>>})
