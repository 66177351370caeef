-- Settles a notice that has been tried, or hands out those that are due and keeps other replicas off them for a while.
-- input:  settled: { id, record and nextAt (both missing once it is over), errands }; or else count and claimMs
-- result: { records, nextAt }

local due, records = prefix .. 'deliveries', prefix .. 'delivery-records'

if input.settled then
  local settled = input.settled
  if redis.call('HEXISTS', records, settled.id) == 0 then return '{}' end
  addRows('flow-errands', settled.errands)
  if settled.record then
    redis.call('HSET', records, settled.id, settled.record)
    redis.call('ZADD', due, settled.nextAt, settled.id)
  else
    redis.call('HDEL', records, settled.id)
    redis.call('ZREM', due, settled.id)
  end
  return '{}'
end

local result = {}
for place, id in ipairs(redis.call('ZRANGEBYSCORE', due, '-inf', input.now, 'LIMIT', 0, input.count)) do
  redis.call('ZADD', due, input.now + input.claimMs, id)
  result.records = result.records or {}
  result.records[place] = redis.call('HGET', records, id)
end
result.nextAt = tonumber(redis.call('ZRANGE', due, 0, 0, 'WITHSCORES')[2])
return cjson.encode(result)
