-- Settles an entry that its node has taken, or has refused for good.
-- input:  key, transmissions (as begin.lua gave it), and either number (the entry's there) or refusal
-- result: true

local entry = load(input.key)
if not (entry and entry.sending and entry.transmissions == input.transmissions) then return 'true' end

local job = load(jobKey(entry.number))
unindex(entry)
entry.active, entry.sending = false, nil
request('notices', { kind = 'sent', job = job, entry = entry, number = input.number, refusal = input.refusal })

if input.refusal or entry.disposition == 'K' then
  entry.disposition = entry.disposition == 'K' and 'L' or 'H'
  if entry.queue == 'RDR' then reflect(job, entry) end
end
if entry.queue == 'RDR' and not input.refusal then
  job.state, job.outcome, job.endedAt = 'ENDED', 'TRANSMITTED', input.now
  job.reason = 'node ' .. entry.node .. ' has it as job ' .. string.format('%05d', input.number)
  announce('ENDED', entry, job)
  notify('ended:' .. digits(job.number))
end

if entry.disposition == 'D' then
  deleteEntry(entry, job)
else
  save(keyOf(entry), entry)
  index(entry)
  announce('ALTERED', entry, job)
end
saveJob(job, true)
return 'true'
