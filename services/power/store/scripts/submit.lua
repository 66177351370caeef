-- Queues the jobs of one submission.
-- input:  request, call, digest, owner, hostRight, jobs: [{ entry, job, source }], where entry and job hold the fields
--         that depend on the deck; and maybe replaces, the entry that is deleted in the same step
-- result: [{ name, number }], whose first also has `call` and `digest`; or 'full', 'no pool', or 'changed' if the entry
--         to replace is no longer as it was read

local earlier = recall(input.request)
if earlier then return earlier end

local bytes = 0
for _, new in ipairs(input.jobs) do bytes = bytes + new.entry.bytes + entryOverheadBytes end
if not hasRoomFor(bytes) then return '"full"' end

for _, new in ipairs(input.jobs) do
  local needsPoolHere = new.entry.pool and not new.entry.node
  if needsPoolHere and redis.call('HEXISTS', prefix .. 'pools', new.entry.pool) == 0 then return '"no pool"' end
end

if input.replaces then
  local seen = input.replaces
  local entry, job = readEntryAndJob(entryKey('RDR', seen.number, 0))
  if not entry or entry.active or entry.sending then return '"changed"' end
  for _, field in ipairs({ 'class', 'priority', 'disposition' }) do
    if entry[field] ~= seen[field] then return '"changed"' end
  end
  deleteEntry(entry, job, seen.actor)
  saveJob(job)
  notify('ended:' .. digits(job.number))
end

local last = redis.call('INCRBY', prefix .. 'number', #input.jobs)
local answer = {}

for place, new in ipairs(input.jobs) do
  local number = last - #input.jobs + place
  local entry, job = new.entry, new.job
  entry.queue = 'RDR'
  entry.number = number
  entry.segment = 0
  entry.owner = input.owner
  entry.active = false
  entry.createdAt = input.now

  job.number = number
  job.name = entry.name
  job.owner = input.owner
  job.hostRight = input.hostRight
  job.state = 'HELD'
  job.run = 0
  job.submittedAt = input.now
  job.entries = 1
  job.firstSegment = 1
  job.lastSegment = 0
  reflect(job, entry)

  addEntry(entry)
  saveJob(job)
  redis.call('SET', prefix .. jobKey(number) .. ':source', new.source)
  redis.call('ZADD', prefix .. 'jobs', digits(number), digits(number))
  if entry.blob then redis.call('ZREM', prefix .. 'garbage', entry.blob) end
  announce('QUEUED', entry, job)
  answer[place] = { name = entry.name, number = number }
end

answer[1].call = input.call
answer[1].digest = input.digest
return remember(input.request, answer)
