-- Adds a complete entry to the list queue, under a job that never runs.
-- input:  request, name, owner, records, bytes, and optionally trace, attributes, and chunks with their blob
-- bytes:  the text, unless it is in chunks
-- result: its number

local earlier = recall(input.request)
if earlier then return earlier end

local number = redis.call('INCR', prefix .. 'number')
local entry = {
  queue = 'LST', number = number, segment = 1, name = input.name, owner = input.owner,
  class = input.class or 'A', priority = input.priority or 3, disposition = input.disposition or 'D',
  user = input.user or '', form = input.form, copies = input.copies or 1,
  active = false, records = input.records, bytes = input.bytes, createdAt = input.now, blob = input.blob,
}
local job = {
  number = number, name = input.name, owner = input.owner, class = entry.class, priority = entry.priority,
  state = 'ENDED', outcome = 'COMPLETED', run = 0, submittedAt = input.now, endedAt = input.now,
  hostRight = false, trace = input.trace, outputLines = input.records,
  entries = 1, firstSegment = 1, lastSegment = 1,
}

if input.chunks then
  addChunks(entry, input.chunks, 0)
  redis.call('ZREM', prefix .. 'garbage', input.blob)
else
  redis.call('SET', prefix .. keyOf(entry) .. ':tail', ARGV[2])
end

save(keyOf(entry), entry)
saveJob(job)
redis.call('ZADD', prefix .. 'jobs', digits(number), digits(number))
index(entry)
announce('QUEUED', entry, job)
return remember(input.request, number)
