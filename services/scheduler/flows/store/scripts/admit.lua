-- Gives a run its turn, if it is first in its flow's queue and few enough of the flow's runs are under way.
-- input:  key, id, parallel (missing for any number)
-- result: 0 if it has its turn, or else the id of a run that it waits behind

local active, queue = flowKey(input.key, 'active'), flowKey(input.key, 'queue')
if redis.call('SISMEMBER', active, input.id) == 1 then return '0' end
-- It has ended meanwhile. The caller will find that out when it tries to store it.
if not redis.call('ZSCORE', queue, input.id) then return '0' end

-- A run that waits for an earlier date of its own flow must not keep that date's run from its turn.
local function mayWaitForThisRun(id)
  if redis.call('SISMEMBER', flowKey(input.key, 'waiters'), id) == 0 then return false end
  return redis.call('HGET', runKey(id), 'date') > redis.call('HGET', runKey(input.id), 'date')
end

if input.parallel then
  local ahead, isAwaited = {}, false
  for _, id in ipairs(redis.call('SMEMBERS', active)) do
    if mayWaitForThisRun(id) then isAwaited = true else ahead[#ahead + 1] = id end
  end
  if #ahead >= input.parallel then return ahead[1] end
  local first = redis.call('ZRANGE', queue, 0, 0)[1]
  if first ~= input.id and not isAwaited then return first end
end
redis.call('ZREM', queue, input.id)
redis.call('SADD', active, input.id)
wakeNextInQueue(input.key)
return '0'
