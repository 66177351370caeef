-- Marks a running job for its partition to cancel.
-- input:  request, actor, hold, jobOnly (a CANCEL, which never replaces a flush),
--         number (optional: without it, only an earlier answer is looked for)
-- result: the job, or null if it is not running

local earlier = recall(input.request)
if earlier then return earlier end

local job = input.number and readJob(input.number)
if not (job and job.lease) then return 'null' end

local before = job.lease.cancel or { sequence = 0 }
if not input.jobOnly then
  job.lease.cancel = { actor = input.actor, hold = input.hold }
elseif before.sequence then
  job.lease.cancel = { actor = input.actor, sequence = before.sequence + 1 }
end
saveJob(job)
notify('cancel:' .. job.lease.worker)
return remember(input.request, job)
