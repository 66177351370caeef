-- Adds a complete entry to an output queue, under a job that never runs.
-- input:  request, entry (the fields that the caller knows), and optionally trace, retentionMs, chunks, and
--         notification (a line for the console)
-- bytes:  the output, unless it is in chunks
-- result: its number, or 'full'

local earlier = recall(input.request)
if earlier then return earlier end

local entry = input.entry
if input.bounded and not hasRoomFor(entry.bytes + entryOverheadBytes) then return '"full"' end

local number = redis.call('INCR', prefix .. 'number')
entry.number = number
entry.segment = 1
entry.active = false
entry.createdAt = entry.createdAt or input.now
if input.retentionMs then entry.expiresAt = input.now + input.retentionMs end

local job = {
  number = number, name = entry.name, owner = entry.owner, class = entry.class, priority = entry.priority,
  state = 'ENDED', outcome = 'COMPLETED', run = 0, submittedAt = input.now, endedAt = input.now,
  hostRight = false, trace = input.trace, outputLines = entry.records, entries = 1, firstSegment = 1, lastSegment = 0,
}
if entry.queue == 'LST' then job.lastSegment = 1 else job.lastPunch = 1 end

if input.chunks then
  addChunks(entry, input.chunks, 0)
  redis.call('ZREM', prefix .. 'garbage', entry.blob)
elseif ARGV[2] then
  redis.call('SET', prefix .. keyOf(entry) .. ':tail', ARGV[2])
end

addEntry(entry)
share(job, entry)
saveJob(job)
redis.call('ZADD', prefix .. 'jobs', digits(number), digits(number))
announce('QUEUED', entry, job)
if input.notification then request('notices', { kind = 'told', job = job, entry = entry, text = input.notification }) end
return remember(input.request, number)
