-- Makes one change to the libraries, if all that it was planned from is still so.
-- input:  request, answer (JSON text),
--         read: {key, digest}, the SHA-1 of each value that was read, or '' for none
--         vacant: {index, start}, where no entry of the index may start so
--         writes: {key, text}, without text to delete     entries: {index, entry, present}
--         retained, released: content ids                 events: rows for the outbox
--         superseded: {content, by}                       appends: {key, items, keep}, for lists
--         graceMs: how long a content outlives its last reference
-- result: {answer}, or {fault = 'conflict' | 'expired'}

local earlier = recall(input.request)
if earlier then return earlier end

local now = sharedNow()
local garbage = prefix .. 'garbage'

for _, read in ipairs(input.read) do
  local text = redis.call('GET', prefix .. read.key)
  if (text and redis.sha1hex(text) or '') ~= read.digest then return cjson.encode({ fault = 'conflict' }) end
end
for _, range in ipairs(input.vacant) do
  if redis.call('ZLEXCOUNT', prefix .. range.index, '[' .. range.start, '(' .. range.start .. '~') > 0 then
    return cjson.encode({ fault = 'conflict' })
  end
end
for _, id in ipairs(input.retained) do
  local due = redis.call('ZSCORE', garbage, id)
  if redis.call('EXISTS', prefix .. 'content:' .. id) == 0 or (due and tonumber(due) <= now) then
    return cjson.encode({ fault = 'expired' })
  end
end

for _, write in ipairs(input.writes) do
  if write.text then
    redis.call('SET', prefix .. write.key, write.text)
  else
    redis.call('DEL', prefix .. write.key)
  end
end
for _, change in ipairs(input.entries) do
  if change.present then
    redis.call('ZADD', prefix .. change.index, 0, change.entry)
  else
    redis.call('ZREM', prefix .. change.index, change.entry)
  end
end
for _, id in ipairs(input.retained) do
  redis.call('HINCRBY', prefix .. 'content:' .. id, 'references', 1)
  redis.call('ZREM', garbage, id)
end
for _, id in ipairs(input.released) do
  redis.call('HSET', prefix .. 'content:' .. id, 'due', now + input.graceMs)
  if redis.call('HINCRBY', prefix .. 'content:' .. id, 'references', -1) == 0 then
    redis.call('ZADD', garbage, now + input.graceMs, id)
  end
end
for _, pair in ipairs(input.superseded) do redis.call('RPUSH', prefix .. 'superseded', cjson.encode(pair)) end
for _, append in ipairs(input.appends) do
  for _, item in ipairs(append.items) do redis.call('RPUSH', prefix .. append.key, item) end
  if append.keep then redis.call('LTRIM', prefix .. append.key, -append.keep, -1) end
end
for _, row in ipairs(input.events) do outbox('events', row) end

return remember(input.request, { answer = input.answer })
