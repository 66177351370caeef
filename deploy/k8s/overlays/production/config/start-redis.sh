# Sentinel has Redis write its role into its settings. That one line is kept; the rest is made anew at each start.
set -eu
config="/var/lib/opsframe/redis/redis.conf"

role=$(grep -s '^replicaof ' "$config" || true)
if [ ! -f "$config" ] && [ "${POD_NAME##*-}" != 0 ]; then role="replicaof opsframe-redis-0.opsframe-redis 6379"; fi

{
  cat /etc/opsframe/server/redis.conf /etc/opsframe/server/redis-tls.conf /etc/opsframe/secret/replication.conf
  echo "tls-port 6379"
  echo "replica-announce-ip $POD_HOST"
  # Without this, a replica that is writing its first log after a full sync ignores SIGTERM.
  echo "shutdown-on-sigterm force"
  echo "$role"
} > "$config.new"
mv "$config.new" "$config"
exec redis-server "$config"
