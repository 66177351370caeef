-- Stores all that follows from some messages, unless another replica has been quicker.
--   reader             hash: cursor (the last sequence number that was decided), version
--   memories           hash: key -> what an action remembers, as JSON; memories:expiry orders them
--   hits:MSG <file>    hash: "<action> count" and "<action> last"
--   held               hash: message id -> the message; held:order orders them
-- input:  cursor, and with anything more: version, at, file, memories: [{ key, text, expiresAt }],
--         tasks: [{ id, text, dueAt }], calledOff: [id], hits: [{ action, count, at }], held: [{ id, sequence, text }]
-- result: 'stale', 'stored', or 'full' if tasks were left out

local memoriesMax, heldMax, lateMsMax = 100000, 100, 3600000
local reader = prefix .. 'reader'

local function dropOldest(hash, order, count)
  if count <= 0 then return end
  local popped = redis.call('ZPOPMIN', order, count)
  for index = 1, #popped, 2 do redis.call('HDEL', hash, popped[index]) end
end

if input.version and tonumber(redis.call('HGET', reader, 'version') or 0) ~= input.version then return '"stale"' end
if input.cursor > tonumber(redis.call('HGET', reader, 'cursor') or 0) then
  redis.call('HSET', reader, 'cursor', string.format('%.0f', input.cursor))
end
if not input.version then return '"stored"' end
redis.call('HSET', reader, 'version', input.version + 1)

local memories, expiry = prefix .. 'memories', prefix .. 'memories:expiry'
for _, memory in ipairs(input.memories) do
  redis.call('HSET', memories, memory.key, memory.text)
  redis.call('ZADD', expiry, memory.expiresAt, memory.key)
end
local expired = math.min(redis.call('ZCOUNT', expiry, '-inf', input.at - lateMsMax), 1000)
dropOldest(memories, expiry, math.max(expired, redis.call('ZCARD', expiry) - memoriesMax))

local fits = true
for _, task in ipairs(input.tasks) do fits = addTask(task.id, task.text, task.dueAt) and fits end
for _, id in ipairs(input.calledOff) do removeTask(id) end
if #input.tasks > 0 then announceTasks() end

for _, hit in ipairs(input.hits) do
  redis.call('HINCRBY', prefix .. 'hits:' .. input.file, hit.action .. ' count', hit.count)
  redis.call('HSET', prefix .. 'hits:' .. input.file, hit.action .. ' last', string.format('%.0f', hit.at))
end

for _, line in ipairs(input.held) do
  redis.call('HSET', prefix .. 'held', line.id, line.text)
  redis.call('ZADD', prefix .. 'held:order', line.sequence, line.id)
end
dropOldest(prefix .. 'held', prefix .. 'held:order', redis.call('ZCARD', prefix .. 'held:order') - heldMax)
return fits and '"stored"' or '"full"'
