-- The steps that the spool's scripts share: keeping an entry's indexes, and a job in line with its entries.

local entryOverheadBytes = 1024
-- How long the result of a job stays readable once the spool itself has removed its last entry.
local lingerMs = 24 * 3600 * 1000

-- What a hold and a release make of each disposition. ../records.ts explains the letters.
local heldDisposition = { D = 'H', K = 'L' }
local releasedDisposition = { H = 'D', L = 'K' }

-- Whether the entry may be run, printed or sent.
local function isFree(entry)
  local isReleased = entry.disposition == 'D' or entry.disposition == 'K'
  return isReleased and not entry.active
end

local function queueKey(entry)
  if entry.node then return prefix .. 'queue:XMT' end
  return prefix .. 'queue:' .. entry.queue
end

local function readyKey(class, system)
  if system then return prefix .. 'ready:' .. class .. ':' .. system end
  return prefix .. 'ready:' .. class
end

local function announce(type, entry, job, details)
  local event = details or {}
  event.type = type
  event.at = input.now
  event.entry = entry
  event.job = job
  outbox('events', event)

  -- The scheduler starts a job's successors on its end, so that event must not wait to be gathered.
  if type ~= 'ENDED' or not job.origin then return end
  if string.find(job.origin, '^flow:') or string.find(job.origin, '^scheduler:') then notify('awaited-end') end
end

-- Counts bytes in or out of the spool, and tells the console when that passes a threshold.
local function useBytes(bytes)
  local used = redis.call('INCRBY', prefix .. 'bytes', digits(bytes))
  for _, percent in ipairs({ 100, 80 }) do
    local threshold = input.spoolBytesMax * percent / 100
    local hasJustPassed = used >= threshold and used - bytes < threshold
    if hasJustPassed then return request('notices', { kind = 'spool', percent = percent }) end
  end
end

local function isSitePaused()
  local pause = load('pause')
  return pause ~= nil and (not pause.untilAt or pause.untilAt > input.now)
end

local function hasRoomFor(bytes)
  return tonumber(redis.call('GET', prefix .. 'bytes') or 0) + bytes <= input.spoolBytesMax
end

-- The key of the line in which an entry waits to be run or sent, or nil if it waits in none.
local function lineOf(entry)
  if entry.node then
    if entry.sending or isFree(entry) then return prefix .. 'transmit:' .. entry.node end
    return nil
  end
  local mayStart = entry.queue == 'RDR' and isFree(entry) and not entry.dueAt
  if mayStart then return readyKey(entry.class, entry.requiredSystem) end
  return nil
end

-- Puts an entry where partitions, writers, transmitters and timers look for work, and wakes them.
local function offer(entry)
  if entry.dueAt then redis.call('ZADD', prefix .. 'due', digits(entry.dueAt), keyOf(entry)) end
  if entry.expiresAt then redis.call('ZADD', prefix .. 'expiry', digits(entry.expiresAt), keyOf(entry)) end

  local isPrintable = entry.queue ~= 'RDR' and isFree(entry)
  if isPrintable and redis.call('EXISTS', prefix .. 'writers') == 1 then notify('writers') end

  local line = lineOf(entry)
  if not line then return end
  if mustWaitForPool(entry) then return waitForPool(entry, line) end
  redis.call('ZADD', line, 0, sortKey(entry))
  if not entry.node then return notify('ready') end

  notify('transmit')
  if not input.nodes[entry.node] then request('notices', { kind = 'astray', entry = entry }) end
end

local function index(entry)
  redis.call('ZADD', queueKey(entry), 0, sortKey(entry))
  offer(entry)
end

local function unindex(entry)
  local line = lineOf(entry)
  redis.call('ZREM', queueKey(entry), sortKey(entry))
  if line then redis.call('ZREM', line, sortKey(entry)) end
  if line and entry.pool then
    redis.call('ZREM', waitingKey(entry.pool, line), sortKey(entry))
    -- It may have been the one that was let through for a free place.
    admitToPool(entry.pool)
  end
  if entry.dueAt then redis.call('ZREM', prefix .. 'due', keyOf(entry)) end
  if entry.expiresAt then redis.call('ZREM', prefix .. 'expiry', keyOf(entry)) end
end

local function addEntry(entry)
  save(keyOf(entry), entry)
  index(entry)
  useBytes(entry.bytes + entryOverheadBytes)
end

-- Lets the user that output is addressed to find its job.
local function share(job, entry)
  if entry.node or not entry.toUser then return end
  local recipients = job.recipients or ','
  local isListed = string.find(recipients, ',' .. entry.toUser .. ',', 1, true)
  if not isListed then job.recipients = recipients .. entry.toUser .. ',' end
end

-- Records the chunks that hold an output entry's bytes from `offset` on.
local function addChunks(entry, chunks, offset)
  for _, chunk in ipairs(chunks) do
    offset = offset + chunk.bytes
    chunk.endOffset = offset
    redis.call('ZADD', prefix .. keyOf(entry) .. ':chunks', digits(offset), cjson.encode(chunk))
  end
end

local function discardBlob(blob)
  if blob then redis.call('ZADD', prefix .. 'garbage', input.now, blob) end
end

local function dropSource(entry)
  redis.call('DEL', prefix .. jobKey(entry.number) .. ':source')
  discardBlob(entry.blob)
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
    discardBlob(entry.blob)
  end
  job.entries = job.entries - 1
  announce('DELETED', entry, job, { actor = actor })
end

-- A job goes with its last entry. With `linger`, whoever waits for it can still learn how it ended.
local function saveJob(job, linger)
  if job.entries > 0 then return save(jobKey(job.number), job) end

  local key = prefix .. jobKey(job.number)
  if job.retained then dropSource(job.retained) end
  job.retained = nil
  redis.call('ZREM', prefix .. 'jobs', digits(job.number))
  if not linger then return redis.call('DEL', key, key .. ':steps') end
  redis.call('SET', key, cjson.encode(job), 'PX', lingerMs)
  redis.call('PEXPIRE', key .. ':steps', lingerMs)
end

-- Brings a job in line with its entry in the reader queue, which is not running.
local function reflect(job, entry)
  job.class = entry.class
  job.priority = entry.priority
  job.disposition = entry.disposition
  job.requiredSystem = entry.requiredSystem

  if not isFree(entry) then
    if job.state == 'QUEUED' then job.state = 'HELD' end
    return
  end

  if job.state ~= 'QUEUED' then job.freedAt = input.now end
  job.restarts = nil
  -- A job that waits for its next DUETIME goes on showing how its last run ended.
  local waitsBetweenRuns = entry.dueAt and job.run > 0 and job.state == 'ENDED'
  if not waitsBetweenRuns then job.state = 'QUEUED' end
end
