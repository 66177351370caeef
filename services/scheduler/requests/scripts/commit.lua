-- Stores new states of requests with their events, each only if nobody has changed the request meanwhile.
-- input:  writes: [Write], and for a user's command: request, answer (JSON text), guards: [{ key, version }].
--         A command's writes all succeed, or none.
-- result: { stored: [boolean] }, and for a command that succeeded now or before, { answer }

local historyMax = 200

local earlier = input.request and recall(input.request)
if earlier then return earlier end

local function isCurrent(read)
  return tonumber(redis.call('HGET', itemOf(read.key), 'version') or 0) == read.version
end

local function canSit(write)
  local seat = write.seat
  if not (seat and seat.taking) then return true end
  return freeSeats(seat.class) > 0
end

local touchedClasses = {}

local function reindex(write, after, class)
  local key, seat = write.key, write.seat
  for predecessor in string.gmatch(after or '', '[^,]+') do redis.call('SREM', prefix .. 'dependents:' .. predecessor, key) end
  for predecessor in string.gmatch(write.after, '[^,]+') do redis.call('SADD', prefix .. 'dependents:' .. predecessor, key) end

  if class and class ~= '' then
    redis.call('SREM', prefix .. 'class:' .. class .. ':running', key)
    redis.call('ZREM', prefix .. 'class:' .. class .. ':waiting', key)
    touchedClasses[class] = true
  end
  if not seat then return end
  if seat.waitingSince then
    redis.call('ZADD', prefix .. 'class:' .. seat.class .. ':waiting', seat.waitingSince, key)
  else
    redis.call('SADD', prefix .. 'class:' .. seat.class .. ':running', key)
  end
  touchedClasses[seat.class] = true
end

local function store(write)
  local key, item = write.key, itemOf(write.key)
  local old = redis.call('HMGET', item, 'after', 'class', 'wakes')
  reindex(write, old[1], old[2])

  for _, row in ipairs(write.events) do redis.call('XADD', prefix .. 'outbox:events', '*', 'row', row) end
  for _, row in ipairs(write.notices) do redis.call('XADD', prefix .. 'outbox:notices', '*', 'row', row) end
  for _, row in ipairs(write.history) do redis.call('LPUSH', prefix .. 'history:' .. write.id, row) end
  if #write.history > 0 then redis.call('LTRIM', prefix .. 'history:' .. write.id, 0, historyMax - 1) end
  if write.forget then redis.call('DEL', prefix .. 'history:' .. write.forget) end

  if not write.record then
    redis.call('DEL', item)
    redis.call('ZREM', prefix .. 'names', key)
    redis.call('ZREM', prefix .. 'due', key)
    return
  end

  redis.call('HSET', item, 'record', write.record, 'version', write.newVersion, 'after', write.after,
    'class', write.seat and write.seat.class or '')
  if write.deck then redis.call('HSET', item, 'deck', write.deck) end
  if write.version == 0 then redis.call('ZADD', prefix .. 'names', 0, key) end

  if tonumber(old[3] or 0) ~= write.wakes then
    setDue(key, input.now)
  elseif write.dueAt then
    setDue(key, write.dueAt)
  else
    redis.call('ZREM', prefix .. 'due', key)
  end
end

if input.request then
  for _, reads in ipairs({ input.writes, input.guards }) do
    for _, read in ipairs(reads) do
      if not isCurrent(read) then return '{}' end
    end
  end
end

local stored = {}
for place, write in ipairs(input.writes) do
  stored[place] = isCurrent(write) and canSit(write)
  if stored[place] then store(write) else wake(write.key) end
end

for place, write in ipairs(input.writes) do
  if stored[place] and write.ended then
    for _, key in ipairs(redis.call('SMEMBERS', prefix .. 'dependents:' .. write.key)) do wake(key) end
  end
end
for class in pairs(touchedClasses) do admit(class) end
tellReplicas()

if input.request then return remember(input.request, { answer = input.answer }) end
return cjson.encode({ stored = stored })
