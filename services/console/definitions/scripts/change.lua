-- Changes the files of definitions, unless another change has come since they were read.
--   files:version   grows with each change
--   files           hash: "KIND NAME" -> its summary, as JSON
--   files:text      hash: "KIND NAME" -> the file, as JSON
-- input:  request, version, writes: [{ field, summary (without it, the file is deleted), text (optional) }], lines
-- result: whether the request has taken effect

if recall(input.request) then return 'true' end
if tonumber(redis.call('GET', prefix .. 'files:version') or 0) ~= input.version then return 'false' end

for _, write in ipairs(input.writes) do
  if write.summary then
    redis.call('HSET', prefix .. 'files', write.field, write.summary)
    if write.text then redis.call('HSET', prefix .. 'files:text', write.field, write.text) end
  else
    redis.call('HDEL', prefix .. 'files', write.field)
    redis.call('HDEL', prefix .. 'files:text', write.field)
    redis.call('DEL', prefix .. 'hits:' .. write.field)
  end
end
for _, line in ipairs(input.lines) do outbox('lines', line) end
redis.call('INCR', prefix .. 'files:version')
redis.call('PUBLISH', prefix .. 'changes', 'files')
return remember(input.request, true)
