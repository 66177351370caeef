-- Ends a job's wait for its DUETIME, or has it wait for a later one.
-- input:  key, dueAt (as it was read), lastDueAt, and one of: nextAt; finished (no time is left); or neither,
--         to let it run
-- result: whether the entry was still as it was read

local entry, job = readEntryAndJob(input.key)
if not job then
  redis.call('ZREM', prefix .. 'due', input.key)
  return 'false'
end
if entry.active or entry.dueAt ~= input.dueAt then return 'false' end

unindex(entry)
entry.dueAt = input.nextAt
entry.lastDueAt = input.lastDueAt
if input.finished then
  entry.due = nil
  entry.disposition = heldDisposition[entry.disposition] or entry.disposition
end
index(entry)
save(keyOf(entry), entry)

job.freedAt = input.now
reflect(job, entry)
saveJob(job)
announce('ALTERED', entry, job)
return 'true'
