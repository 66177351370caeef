-- Renews or takes the lease on driving runs, and hands its holder the flows and runs that are due. The lease only saves
-- work: commit.lua and the spool's request ids are what keep two replicas from doing anything twice.
-- input:  holder, leaseMs, claimMs, count, isLeaving (optional)
-- result: { isOurs, flows, runs: [[id, version]], nextAt }

local lease = prefix .. 'flow-engine'
local holder = redis.call('GET', lease)
if input.isLeaving and holder == input.holder then
  redis.call('DEL', lease)
  notify('flows')
end
local hasFlows = redis.call('EXISTS', prefix .. 'flows', prefix .. 'flows-due') > 0
if input.isLeaving or not hasFlows or (holder and holder ~= input.holder) then
  return cjson.encode({ isOurs = false })
end
-- Each write costs a sync of Redis's log, so the lease is renewed only when a third of it is gone.
if not holder or redis.call('PTTL', lease) < input.leaseMs * 2 / 3 then redis.call('SET', lease, input.holder, 'PX', input.leaseMs) end

-- A new holder must join the open prompts, and finish what the old one had begun.
if not holder then
  for _, id in ipairs(redis.call('ZRANGE', prefix .. 'runs-due', 0, -1)) do redis.call('SADD', prefix .. 'runs-woken', id) end
end

local result = { isOurs = true }

local function takeDue(index)
  local members = redis.call('ZRANGEBYSCORE', prefix .. index, '-inf', input.now, 'LIMIT', 0, input.count)
  for _, member in ipairs(members) do redis.call('ZADD', prefix .. index, input.now + input.claimMs, member) end
  local first = tonumber(redis.call('ZRANGE', prefix .. index, 0, 0, 'WITHSCORES')[2])
  if first then result.nextAt = math.min(result.nextAt or first, first) end
  return members
end

local flows = takeDue('flows-due')
if #flows > 0 then result.flows = flows end

local ids = takeDue('runs-due')
for _, id in ipairs(redis.call('SPOP', prefix .. 'runs-woken', input.count)) do ids[#ids + 1] = id end
if redis.call('EXISTS', prefix .. 'runs-woken') == 1 then result.nextAt = input.now end

for _, id in ipairs(ids) do
  local version = redis.call('HGET', runKey(id), 'version')
  if version then
    result.runs = result.runs or {}
    result.runs[#result.runs + 1] = { id, version }
  end
end
return cjson.encode(result)
