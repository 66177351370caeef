# The site's settings. docs/configuration.md lists them all.
system: SYSA
zone: UTC

# A terminating partition takes no new job, and gives its own this long to finish.
# Keep terminationGracePeriodSeconds of opsframe-partition above it.
shutdownGraceMs: 3600000

# The steps of users who are not administrators cannot read the partition's credential or other jobs' files.
confine: others

# Longer than a failover of Redis, so that one interrupts no job.
leaseMs: 30000
