# Sentinel keeps what it has learned in its settings. Those lines are kept; the rest is made anew at each start.
set -eu
config="/var/lib/opsframe/sentinel/sentinel.conf"

primary=$(grep -s '^sentinel monitor ' "$config" || echo "sentinel monitor opsframe opsframe-redis-0.opsframe-redis 6379 2")
learned=$(grep -sE '^sentinel (myid|[a-z]+-epoch|known-[a-z]+) ' "$config" || true)

{
  cat /etc/opsframe/server/redis-tls.conf
  echo "bind 0.0.0.0"
  echo "tls-port 26379"
  echo "aclfile /etc/opsframe/secret/users.acl"
  echo "sentinel resolve-hostnames yes"
  echo "sentinel announce-hostnames yes"
  echo "sentinel announce-ip $POD_HOST"
  echo "$primary"
  echo "sentinel down-after-milliseconds opsframe 3000"
  echo "sentinel failover-timeout opsframe 10000"
  cat /etc/opsframe/secret/logins.conf
  echo "$learned"
} > "$config.new"
mv "$config.new" "$config"
exec redis-server "$config" --sentinel
