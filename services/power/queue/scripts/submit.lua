-- Queues the jobs of one submission.
-- input:  request, owner, hostRight, jobs: [{ entry, job, source }], where entry and job hold the fields
--         that depend on the deck
-- result: [{ name, number }], or 'full'

local earlier = recall(input.request)
if earlier then return earlier end

local bytes = 0
for _, new in ipairs(input.jobs) do bytes = bytes + new.entry.bytes + entryOverheadBytes end
if not hasRoomFor(bytes) then return '"full"' end

local last = redis.call('INCRBY', prefix .. 'number', #input.jobs)
local answer = {}

for place, new in ipairs(input.jobs) do
  local number = last - #input.jobs + place
  local entry, job = new.entry, new.job
  entry.queue, entry.number, entry.segment, entry.owner = 'RDR', number, 0, input.owner
  entry.active, entry.createdAt = false, input.now

  job.number, job.name, job.owner, job.hostRight = number, entry.name, input.owner, input.hostRight
  job.state, job.run, job.submittedAt = 'HELD', 0, input.now
  job.entries, job.firstSegment, job.lastSegment = 1, 1, 0
  reflect(job, entry)

  addEntry(entry)
  saveJob(job)
  redis.call('SET', prefix .. jobKey(number) .. ':source', new.source)
  redis.call('ZADD', prefix .. 'jobs', digits(number), digits(number))
  if entry.blob then redis.call('ZREM', prefix .. 'garbage', entry.blob) end
  announce('QUEUED', entry, job)
  answer[place] = { name = entry.name, number = number }
end

return remember(input.request, answer)
