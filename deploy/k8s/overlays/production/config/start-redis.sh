# Sentinel has Redis write its role into its settings. That one line is kept; the rest is made anew at each start.
set -eu
config="/var/lib/opsframe/redis/redis.conf"

role=$(grep -s '^replicaof ' "$config" || true)
if [ ! -f "$config" ] && [ "${POD_NAME##*-}" != 0 ]; then role="replicaof opsframe-redis-0.opsframe-redis 6379"; fi

# What each Sentinel within reach takes for the primary, as lines of its address and its flags.
views() {
  secret=/etc/opsframe/secret/
  for sentinel in opsframe-sentinel-0.opsframe-sentinel opsframe-sentinel-1.opsframe-sentinel opsframe-sentinel-2.opsframe-sentinel; do
    REDISCLI_AUTH=$(sed -n 's/^masterauth //p' "${secret}replication.conf") timeout 1 redis-cli -h "$sentinel" -p 26379 --tls \
      --cacert "${secret}ca.crt" --cert "${secret}tls.crt" --key "${secret}tls.key" --user maintenance sentinel master opsframe 2>&- |
      awk 'key == "ip" { ip = $0 } key == "flags" { print ip, $0 } { key = $0 }'
  done
}

# A primary that came back in the middle of a failover would confirm changes, with the replica that
# still follows it, and lose them when it is demoted. So it lets the failover end, and follows the winner.
if [ -f "$config" ] && [ -z "$role" ]; then
  deadline=$(($(date +%s) + 15))
  while seen=$(views); do
    winner=$(echo "$seen" | awk -v own="$POD_HOST" 'NF && $1 != own && $2 == "master" && ++votes[$1] == 2 { print $1; exit }')
    if [ -n "$winner" ]; then role="replicaof $winner 6379"; break; fi
    echo "$seen" | awk -v own="$POD_HOST" 'NF && ($1 != own || $2 ~ /_down|failover/)' | grep -q . || break
    [ "$(date +%s)" -lt "$deadline" ] || break
    sleep 0.3
  done
  echo "The Sentinels say: $seen" | tr '\n' ';'
  echo " starting as ${role:-the primary}"
fi

{
  cat /etc/opsframe/server/redis.conf /etc/opsframe/server/redis-tls.conf /etc/opsframe/secret/replication.conf
  echo "tls-port 6379"
  echo "replica-announce-ip $POD_HOST"
  echo "$role"
} > "$config.new"
mv "$config.new" "$config"
exec redis-server "$config"
