-- The spool's keys, and the steps that its scripts share. records.ts gives the shape of each record.
--   number                        the last job number
--   job:<n>, job:<n>:source       a job, and its cards or command while it is in the reader queue
--   job:<n>:steps                 list: the ended steps of its latest run
--   jobs                          sorted set of job numbers
--   entry:<queue>:<n>:<segment>   an entry; output also has :tail (its last bytes) and :chunks (the rest)
--   queue:<queue>                 every entry, sorted by `position`
--   ready:<class>                 the jobs that may start, sorted by `position`
--   ready:<class>:<system>        the same, for the jobs that only one system may take
--   transmit:<node>               the entries that may go to a node
--   due, expiry                   sorted sets of entry keys, by when a job is due and when output goes
--   bytes                         how much of the spool is in use
--   partitions                    hash: SYSTEM:NAME -> what operators have set
--   worker:<id>, workers          a partition process, and a sorted set of when each lease expires
--   writers                       hash: a device's address -> its writer
--   garbage                       sorted set of blobs to remove, by when
-- An entry for another node keeps its own queue in its key, and is listed under queue:XMT.
-- Every script's input has `now`, the time for records and events, and the site's `spoolBytesMax`.

local entryOverheadBytes = 1024
-- How long the result of a job stays readable once the spool itself has removed its last entry.
local lingerMs = 24 * 3600 * 1000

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

-- Sorts as text by class, then priority, then arrival. In the transmit queue, the entry's own queue follows.
local function position(entry)
  local place = string.format('%s%d%015d%06d', entry.class, 9 - entry.priority, entry.number, entry.segment)
  return entry.node and place .. entry.queue or place
end

local function isFree(entry)
  return not entry.active and (entry.disposition == 'D' or entry.disposition == 'K')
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

-- Adds to an outbox of the same name as its topic: `notices` for the console, `tasks` for the spool itself.
local function request(name, row)
  row.at = input.now
  outbox(name, row)
  notify(name)
end

local function useBytes(bytes)
  local used = redis.call('INCRBY', prefix .. 'bytes', digits(bytes))
  for _, percent in ipairs({ 100, 80 }) do
    local threshold = input.spoolBytesMax * percent / 100
    if used >= threshold and used - bytes < threshold then
      return request('notices', { kind = 'spool', percent = percent })
    end
  end
end

-- The line in which an entry waits to be run or sent, if it does.
local function lineOf(entry)
  if entry.node then return (entry.sending or isFree(entry)) and prefix .. 'transmit:' .. entry.node end
  return entry.queue == 'RDR' and not entry.dueAt and isFree(entry) and readyKey(entry.class, entry.requiredSystem)
end

local function offer(entry)
  if entry.dueAt then redis.call('ZADD', prefix .. 'due', digits(entry.dueAt), keyOf(entry)) end
  if entry.expiresAt then redis.call('ZADD', prefix .. 'expiry', digits(entry.expiresAt), keyOf(entry)) end
  if entry.queue ~= 'RDR' and isFree(entry) and redis.call('EXISTS', prefix .. 'writers') == 1 then notify('writers') end
  local line = lineOf(entry)
  if not line then return end
  redis.call('ZADD', line, 0, position(entry))
  notify(entry.node and 'transmit' or 'ready')
  if entry.node and not input.nodes[entry.node] then request('notices', { kind = 'astray', entry = entry }) end
end

local function index(entry)
  redis.call('ZADD', prefix .. 'queue:' .. (entry.node and 'XMT' or entry.queue), 0, position(entry))
  offer(entry)
end

local function unindex(entry)
  local line = lineOf(entry)
  redis.call('ZREM', prefix .. 'queue:' .. (entry.node and 'XMT' or entry.queue), position(entry))
  if line then redis.call('ZREM', line, position(entry)) end
  if entry.dueAt then redis.call('ZREM', prefix .. 'due', keyOf(entry)) end
  if entry.expiresAt then redis.call('ZREM', prefix .. 'expiry', keyOf(entry)) end
end

local function addEntry(entry)
  save(keyOf(entry), entry)
  index(entry)
  useBytes(entry.bytes + entryOverheadBytes)
end

local function hasRoomFor(bytes)
  return tonumber(redis.call('GET', prefix .. 'bytes') or 0) + bytes <= input.spoolBytesMax
end

-- Lets the user that output is addressed to find its job.
local function share(job, entry)
  local user = not entry.node and entry.toUser
  if user and not string.find(job.recipients or '', ',' .. user .. ',', 1, true) then
    job.recipients = (job.recipients or ',') .. user .. ','
  end
end

-- Records the chunks that hold an output entry's bytes from `offset` on.
local function addChunks(entry, chunks, offset)
  for _, chunk in ipairs(chunks) do
    offset = offset + chunk.bytes
    chunk.endOffset = offset
    redis.call('ZADD', prefix .. keyOf(entry) .. ':chunks', digits(offset), cjson.encode(chunk))
  end
end

local function dropSource(entry)
  redis.call('DEL', prefix .. jobKey(entry.number) .. ':source')
  if entry.blob then redis.call('ZADD', prefix .. 'garbage', input.now, entry.blob) end
end

-- The caller then calls saveJob. A job's source stays if `job.retained` holds its entry for a restart.
local function deleteEntry(entry, job, actor)
  local key = prefix .. keyOf(entry)
  unindex(entry)
  useBytes(-entry.bytes - entryOverheadBytes)
  if entry.queue == 'RDR' then
    redis.call('DEL', key)
    job.disposition = nil
    if not job.retained then dropSource(entry) end
  else
    redis.call('DEL', key, key .. ':tail', key .. ':chunks')
    if entry.blob then redis.call('ZADD', prefix .. 'garbage', input.now, entry.blob) end
  end
  job.entries = job.entries - 1
  announce('DELETED', entry, job, { actor = actor })
end

-- A job goes with its last entry. With `linger`, whoever waits for it can still learn how it ended.
local function saveJob(job, linger)
  local key = prefix .. jobKey(job.number)
  if job.entries > 0 then return save(jobKey(job.number), job) end

  if job.retained then dropSource(job.retained) end
  job.retained = nil
  redis.call('ZREM', prefix .. 'jobs', digits(job.number))
  if not linger then return redis.call('DEL', key, key .. ':steps') end
  redis.call('SET', key, cjson.encode(job), 'PX', lingerMs)
  redis.call('PEXPIRE', key .. ':steps', lingerMs)
end

-- Brings a job in line with its entry in the reader queue, which is not running.
local function reflect(job, entry)
  job.class, job.priority, job.disposition = entry.class, entry.priority, entry.disposition
  job.requiredSystem = entry.requiredSystem
  if isFree(entry) then
    if job.state ~= 'QUEUED' then job.freedAt = input.now end
    job.state, job.restarts = entry.dueAt and job.run > 0 and job.state == 'ENDED' and 'ENDED' or 'QUEUED', nil
  elseif job.state == 'QUEUED' then
    job.state = 'HELD'
  end
end
