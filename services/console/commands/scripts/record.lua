-- Logs one half of a command, its echo or its answer, unless a repeat of the request has logged it.
-- input:  key, keptMs, record: { lines, returnCode }, keep (whether a repeat is to be given this record)
-- result: the record that was kept first, or else this one

local earlier = recall(input.key)
if earlier then return earlier == '' and cjson.encode(input.record) or earlier end

for _, line in ipairs(input.record.lines) do outbox('lines', line) end
if input.keep then return remember(input.key, input.record) end
redis.call('SET', prefix .. input.key, '', 'PX', input.keptMs)
return cjson.encode(input.record)
