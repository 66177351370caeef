-- Settles an entry that its node has taken, or has refused for good.
-- input:  key, transmissions (as transmit-begin.lua gave it), and either number (the entry's there) or refusal
-- result: true

local entry, job = readEntryAndJob(input.key)
local isSameOffer = job and entry.sending and entry.transmissions == input.transmissions
if not isSameOffer then return 'true' end

unindex(entry)
entry.active = false
entry.sending = nil
request('notices', { kind = 'sent', job = job, entry = entry, number = input.number, refusal = input.refusal })

if input.refusal or entry.disposition == 'K' then
  entry.disposition = heldDisposition[entry.disposition] or 'H'
  if entry.queue == 'RDR' then reflect(job, entry) end
end
if entry.queue == 'RDR' and not input.refusal then
  job.state = 'ENDED'
  job.outcome = 'TRANSMITTED'
  job.endedAt = input.now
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
