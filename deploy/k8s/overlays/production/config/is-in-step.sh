# Passes once Redis has loaded its data and, if it is a replica, has all that the primary has.
set -eu
secret=/etc/opsframe/secret/
REDISCLI_AUTH=$(sed -n 's/^masterauth //p' "${secret}replication.conf")
export REDISCLI_AUTH

redis-cli -h 0.0.0.0 --tls --cacert "${secret}ca.crt" --cert "${secret}tls.crt" --key "${secret}tls.key" --user maintenance info |
  tr -d '\r' | grep -cxE 'loading:0|role:master|master_link_status:up' | grep -qx 2
