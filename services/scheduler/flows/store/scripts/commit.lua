-- Stores new states of flows and runs with their events: all of them, or none if any has changed since it was read.
-- input:  flows: [FlowWrite], runs: [RunWrite] (see ../writes.ts), events, errands, runsKept, and for a user's command request and answer
-- result: { answer } if it is stored now or was before, or else { conflict: true }

local measuresKept = 20
local backfillPlaceInQueue = 1e12

local earlier = input.request and recall(input.request)
if earlier then return earlier end

local function versionAt(key)
  return tonumber(redis.call('HGET', key, 'version') or 0)
end

local function hasOpenRuns(key)
  return redis.call('ZCARD', flowKey(key, 'runs')) > redis.call('ZCARD', flowKey(key, 'ended'))
end

-- The Redis client may send a script twice. The new version is random, so finding it shows that this call has run.
local first = input.runs[1]
if first and versionAt(runKey(first.id)) == first.newVersion then return cjson.encode({ answer = input.answer or '' }) end

for _, write in ipairs(input.flows) do
  local isCurrent = versionAt(flowKey(write.key)) == write.version
  if not isCurrent or (write.needsQuiet and hasOpenRuns(write.key)) then return '{"conflict":true}' end
end
for _, write in ipairs(input.runs) do
  if versionAt(runKey(write.id)) ~= write.version then return '{"conflict":true}' end
end

local function setDue(index, member, time)
  if time then redis.call('ZADD', prefix .. index, time, member) else redis.call('ZREM', prefix .. index, member) end
end

local function storeFlow(write)
  local key = write.key
  setDue('flows-due', key, write.dueAt)
  notify('flows')
  if write.isPurged then
    for _, id in ipairs(redis.call('ZRANGE', flowKey(key, 'runs'), 0, -1)) do forgetRun(key, id) end
    return redis.call('DEL', flowKey(key), flowKey(key, 'dates'), flowKey(key, 'measures'), flowKey(key, 'waiters'))
  end

  redis.call('HSET', flowKey(key), 'record', write.record, 'version', write.newVersion)
  if write.source then redis.call('HSET', flowKey(key), 'source', write.source, 'file', write.file, 'digest', write.digest) end
  if write.isDeleted then redis.call('ZREM', prefix .. 'flows', key) else redis.call('ZADD', prefix .. 'flows', 0, key) end
end

-- A run takes a definition only together with a guard on its flow, so the flow's file is the one that is meant.
local function keepFile(write)
  local before = redis.call('HGET', runKey(write.id), 'digest')
  if before == write.digest then return end
  local key = prefix .. 'flow-file:' .. write.digest
  if redis.call('HINCRBY', key, 'runs', 1) == 1 then redis.call('HSET', key, 'file', redis.call('HGET', flowKey(write.key), 'file')) end
  if before then releaseFile(before) end
end

local function onEnded(write)
  local key, id = write.key, write.id
  redis.call('ZREM', flowKey(key, 'queue'), id)
  redis.call('SREM', flowKey(key, 'active'), id)
  redis.call('ZADD', flowKey(key, 'ended'), id, id)
  wakeNextInQueue(key)
  for _, old in ipairs(redis.call('ZRANGE', flowKey(key, 'ended'), 0, -input.runsKept - 1)) do
    if old ~= id then forgetRun(key, old) end
  end
  if write.state ~= 'SUCCEEDED' then return end
  for _, waiter in ipairs(redis.call('SMEMBERS', flowKey(key, 'waiters'))) do wakeRun(waiter) end
  redis.call('DEL', flowKey(key, 'waiters'))
end

local function place(write)
  local key, id = write.key, write.id
  if write.version == 0 then
    redis.call('ZADD', flowKey(key, 'runs'), id, id)
    redis.call(write.isSkipped and 'HSETNX' or 'HSET', flowKey(key, 'dates'), write.date, id)
    if not write.isSkipped then redis.call('HSET', flowKey(key), 'latest', id) end
  end
  if write.hasEnded then return onEnded(write) end

  redis.call('ZREM', flowKey(key, 'ended'), id)
  if write.isAdmitted or redis.call('SISMEMBER', flowKey(key, 'active'), id) == 1 then return end
  local hasJoined = redis.call('ZADD', flowKey(key, 'queue'), tonumber(id) + (write.isBackfill and backfillPlaceInQueue or 0), id) == 1
  if hasJoined then wakeRun(id) end
end

local function storeRun(write)
  local key = runKey(write.id)
  keepFile(write)
  redis.call('HSET', key, 'version', write.newVersion, 'head', write.head, 'digest', write.digest, 'state', write.state, 'date', write.date)
  for unit, text in pairs(write.units) do
    if text == '' then redis.call('HDEL', key, 'u:' .. unit) else redis.call('HSET', key, 'u:' .. unit, text) end
  end
  for id, text in pairs(write.files) do
    if text == '' then redis.call('HDEL', prefix .. 'flow-files', id) else redis.call('HSET', prefix .. 'flow-files', id, text) end
    notify('files')
  end
  for id, text in pairs(write.deliveries) do
    redis.call('HSET', prefix .. 'delivery-records', id, text)
    redis.call('ZADD', prefix .. 'deliveries', input.now, id)
    notify('deliveries')
  end
  if write.measures then
    redis.call('LPUSH', flowKey(write.key, 'measures'), write.measures)
    redis.call('LTRIM', flowKey(write.key, 'measures'), 0, measuresKept - 1)
  end

  setDue('runs-due', write.id, write.dueAt)
  place(write)
  if write.wakes then wakeRun(write.id) end
  notify('run:' .. write.id)
end

for _, write in ipairs(input.flows) do
  if not write.isGuard then storeFlow(write) end
end
for _, write in ipairs(input.runs) do storeRun(write) end
addRows('flow-events', input.events)
addRows('flow-errands', input.errands)

if input.answer then return remember(input.request, { answer = input.answer }) end
return '{"answer":""}'
