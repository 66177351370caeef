-- Queues an ended job again, to go on from one of its steps.
-- input:  request, actor, and (without them, only an earlier answer is looked for) number, run, step
-- result: { job, step }, or 'unknown', 'changed' (it is no longer the ended run that was read) or 'no deck'

local earlier = recall(input.request)
if earlier then return earlier end

local job = input.number and readJob(input.number)
if not job then return '"unknown"' end
if job.run ~= input.run or job.state == 'RUNNING' or job.state == 'QUEUED' or job.superseded then return '"changed"' end

local queued = readEntry(entryKey('RDR', job.number, 0))
local entry = queued or job.retained
if not entry or entry.node then return '"no deck"' end

if queued then unindex(entry) end
entry.disposition = entry.formerDisposition or releasedDisposition[entry.disposition] or entry.disposition
entry.formerDisposition = nil
entry.dueAt = nil
if queued then
  save(keyOf(entry), entry)
  index(entry)
else
  addEntry(entry)
  job.entries = job.entries + 1
  job.retained = nil
end

job.restartStep = input.step
if job.failure then acknowledgeFailure(job.failure, input.actor, 'Restarted from step ' .. digits(input.step)) end
reflect(job, entry)
saveJob(job)
announce('QUEUED', entry, job, { actor = input.actor })
return remember(input.request, { job = job, step = input.step })
