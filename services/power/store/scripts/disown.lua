-- Queues again the jobs that a worker was given and never heard of. Its lease is over, and reap.lua has interrupted them.
-- input:  worker, claims: [{ partition, sequence }] (those that were still open)
-- result: how many jobs were queued again

local lost = prefix .. 'lost:' .. input.worker
local count = 0

for _, claim in ipairs(input.claims) do
  local run = cjson.decode(redis.call('HGET', lost, claim.partition) or '{}')
  local entry, job
  if run.claim == claim.sequence then entry, job = readEntryAndJob(entryKey('RDR', run.number, 0)) end

  local isUntouched = job and job.run == run.run and entry.disposition == 'X'
  if isUntouched then
    entry.disposition = entry.formerDisposition
    entry.formerDisposition = nil
    save(keyOf(entry), entry)
    offer(entry)
    if job.failure then acknowledgeFailure(job.failure, 'POWER', 'It had not started, and was queued again') end
    reflect(job, entry)
    saveJob(job)
    announce('QUEUED', entry, job)
    request('notices', { kind = 'unstarted', job = job })
    count = count + 1
  end
end

redis.call('DEL', lost)
return cjson.encode(count)
