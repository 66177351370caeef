-- The spool's keys, and the steps that its scripts share. records.ts gives the shape of each record.
--   number                        the last job number
--   job:<n>, job:<n>:source       a job, and its cards or command while it is in the reader queue
--   job:<n>:steps                 list: the ended steps of its latest run
--   jobs                          sorted set of job numbers
--   entry:<queue>:<n>:<segment>   an entry; output also has :tail (its last bytes) and :chunks (the rest)
--   queue:<queue>                 every entry, sorted by `position`
--   ready:<class>                 the jobs that may start, sorted by `position`
--   ready:<class>:<system>        the same, for the jobs that only one system may take
--   worker:<id>, workers          a partition process, and a sorted set of when each lease expires
--   garbage                       sorted set of blobs to remove, by when
-- Every script's input has `now`, the time for records and events.

local function digits(number)
  return string.format('%d', number)
end

local function jobKey(number)
  return 'job:' .. digits(number)
end

local function entryKey(queue, number, segment)
  return 'entry:' .. queue .. ':' .. digits(number) .. ':' .. segment
end

local function keyOf(entry)
  return entryKey(entry.queue, entry.number, entry.segment)
end

-- Sorts as text by class, then priority, then arrival.
local function position(entry)
  return string.format('%s%d%015d%06d', entry.class, 9 - entry.priority, entry.number, entry.segment)
end

local function isReady(entry)
  return entry.queue == 'RDR' and not entry.active and (entry.disposition == 'D' or entry.disposition == 'K')
end

local function readyKey(class, system)
  return prefix .. 'ready:' .. class .. (system and ':' .. system or '')
end

-- Wakes the replicas; spool.ts lists the topics. Each goes out once for a script.
local notified = {}
local function notify(topic)
  if notified[topic] then return end
  notified[topic] = true
  redis.call('PUBLISH', prefix .. 'changes', topic)
end

local function announce(type, entry, job, details)
  local event = details or {}
  event.type, event.at, event.entry, event.job = type, input.now, entry, job
  outbox('events', event)
end

local function offer(entry)
  if not isReady(entry) then return end
  redis.call('ZADD', readyKey(entry.class, entry.requiredSystem), 0, position(entry))
  notify('ready')
end

local function index(entry)
  redis.call('ZADD', prefix .. 'queue:' .. entry.queue, 0, position(entry))
  offer(entry)
end

local function unindex(entry)
  redis.call('ZREM', prefix .. 'queue:' .. entry.queue, position(entry))
  if isReady(entry) then redis.call('ZREM', readyKey(entry.class, entry.requiredSystem), position(entry)) end
end

-- Records the chunks that hold an output entry's bytes from `offset` on.
local function addChunks(entry, chunks, offset)
  for _, chunk in ipairs(chunks) do
    offset = offset + chunk.bytes
    chunk.endOffset = offset
    redis.call('ZADD', prefix .. keyOf(entry) .. ':chunks', digits(offset), cjson.encode(chunk))
  end
end

-- The caller then calls saveJob.
local function deleteEntry(entry, job, actor)
  local key = prefix .. keyOf(entry)
  unindex(entry)
  if entry.queue == 'RDR' then
    redis.call('DEL', key, prefix .. jobKey(job.number) .. ':source')
    job.disposition = nil
  else
    redis.call('DEL', key, key .. ':tail', key .. ':chunks')
  end
  if entry.blob then redis.call('ZADD', prefix .. 'garbage', input.now, entry.blob) end
  job.entries = job.entries - 1
  announce('DELETED', entry, job, { actor = actor })
end

-- A job goes with its last entry.
local function saveJob(job)
  local key = jobKey(job.number)
  if job.entries > 0 then return save(key, job) end
  redis.call('DEL', prefix .. key, prefix .. key .. ':steps')
  redis.call('ZREM', prefix .. 'jobs', digits(job.number))
end
