-- Ends a job that waits, or marks a running one for its partition to cancel.
-- input:  request, actor, number (optional: without it, only an earlier answer is looked for), superseded (optional)
-- result: the job, or 'ended' if it neither runs nor waits, or 'sending' if another node may have it

local earlier = recall(input.request)
if earlier then return earlier end
if not input.number then return '"ended"' end

local replaced = input.superseded and readJob(input.number)
if replaced then
  replaced.superseded = input.superseded
  saveJob(replaced, true)
end

local entry, job = readEntryAndJob(entryKey('RDR', input.number, 0))
if not job then return '"ended"' end
if entry.sending then return '"sending"' end

if job.lease then
  job.lease.cancel = { actor = input.actor, hold = false }
  saveJob(job)
  notify('cancel:' .. job.lease.worker)
  return remember(input.request, job)
end

local isAtRest = job.state == 'ENDED' and entry.disposition == 'L'
if isAtRest then return '"ended"' end

-- A job is listed for as long as it has an entry, so one that has printed nothing gets a listing of one line.
local function addListing()
  local text = 'The job was ' .. job.reason .. '.\n'
  local entry = {
    queue = 'LST', number = job.number, segment = job.lastSegment + 1, name = job.name, owner = job.owner,
    class = 'A', priority = job.priority, disposition = 'D', active = false, user = '', copies = 1,
    records = 1, pages = 1, bytes = #text, createdAt = input.now,
  }
  if input.retentionMs then entry.expiresAt = input.now + input.retentionMs end
  redis.call('SET', prefix .. keyOf(entry) .. ':tail', text)
  addEntry(entry)
  job.entries = job.entries + 1
  job.lastSegment = entry.segment
  job.outputLines = 1
  announce('QUEUED', entry, job)
end

job.reason = 'cancelled by ' .. input.actor .. ' while it waited'
job.state = 'ENDED'
job.outcome = 'CANCELLED'
job.endedAt = input.now
if job.run == 0 then addListing() end
if job.failure then acknowledgeFailure(job.failure, input.actor, 'Cancelled') end

local disposition = entry.formerDisposition or entry.disposition
if disposition == 'K' or disposition == 'L' then
  unindex(entry)
  entry.disposition = 'L'
  entry.formerDisposition = nil
  job.disposition = 'L'
  index(entry)
  save(keyOf(entry), entry)
  announce('ENDED', entry, job, { actor = input.actor })
else
  announce('ENDED', entry, job, { actor = input.actor })
  if job.run > 0 then job.retained = entry end
  deleteEntry(entry, job, input.actor)
end
saveJob(job, true)
notify('ended:' .. digits(job.number))
return remember(input.request, job)
