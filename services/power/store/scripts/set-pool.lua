-- Creates, changes or deletes a pool.
-- input:  request, name, limit (missing to delete), actor, isOperator, poolsMax
-- result: 'done', 'unknown', 'not owner', 'too many' or 'in use'

local earlier = recall(input.request)
if earlier then return earlier end

local text = redis.call('HGET', prefix .. 'pools', input.name)
local pool = text and cjson.decode(text)
if pool and pool.owner ~= input.actor and not input.isOperator then return '"not owner"' end

if input.limit then
  if not pool and redis.call('HLEN', prefix .. 'pools') >= input.poolsMax then return '"too many"' end
  pool = pool or { owner = input.actor }
  pool.limit = input.limit
  redis.call('HSET', prefix .. 'pools', input.name, cjson.encode(pool))
  admitToPool(input.name)
  return remember(input.request, 'done')
end

if not pool then return '"unknown"' end
if redis.call('EXISTS', poolKey(input.name, 'holders')) == 1 then return '"in use"' end
for _, line in ipairs(redis.call('SMEMBERS', poolKey(input.name, 'lines'))) do
  if redis.call('EXISTS', waitingKey(input.name, line)) == 1 then return '"in use"' end
end
redis.call('DEL', poolKey(input.name, 'lines'))
redis.call('HDEL', prefix .. 'pools', input.name)
return remember(input.request, 'done')
