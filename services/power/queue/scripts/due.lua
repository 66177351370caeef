-- Ends a job's wait for its DUETIME, or has it wait for a later one.
-- input:  key, dueAt (as it was read), lastDueAt, and one of: nextAt; finished (no time is left); or neither,
--         to let it run
-- result: whether the entry was still as it was read

local entry = load(input.key)
if not entry or entry.active or entry.dueAt ~= input.dueAt then return 'false' end

local job = load(jobKey(entry.number))
unindex(entry)
entry.dueAt, entry.lastDueAt = input.nextAt, input.lastDueAt
if input.finished then
  entry.due, entry.disposition = nil, ({ D = 'H', K = 'L' })[entry.disposition] or entry.disposition
end
index(entry)
save(keyOf(entry), entry)
job.freedAt = input.now
reflect(job, entry)
saveJob(job)
announce('ALTERED', entry, job)
return 'true'
