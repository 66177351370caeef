-- Makes one change to the devices and volumes, if nothing has changed since it was planned.
-- input:  request, answer (JSON text), version, writes: {key, text}, events: rows for the outbox,
--         kept, released: content ids        graceMs: how long a released content stays for its readers
-- result: {answer}, or {fault = 'conflict' | 'expired'}

local earlier = recall(input.request)
if earlier then return earlier end

local now, garbage = sharedNow(), prefix .. 'garbage'
if (load('version') or 0) ~= input.version then return cjson.encode({ fault = 'conflict' }) end
for _, id in ipairs(input.kept) do
  if tonumber(redis.call('ZSCORE', garbage, id) or 0) <= now then return cjson.encode({ fault = 'expired' }) end
end

redis.call('INCR', prefix .. 'version')
for _, write in ipairs(input.writes) do redis.call('SET', prefix .. write.key, write.text) end
for _, id in ipairs(input.kept) do redis.call('ZREM', garbage, id) end
for _, id in ipairs(input.released) do redis.call('ZADD', garbage, now + input.graceMs, id) end
for _, row in ipairs(input.events) do outbox('events', row) end

return remember(input.request, { answer = input.answer })
