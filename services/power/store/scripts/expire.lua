-- Deletes output whose time is up. Output that is interrupted or on its way to a node waits for a person.
-- result: how many entries were looked at

local entriesPerCall = 200

local keys = redis.call('ZRANGEBYSCORE', prefix .. 'expiry', '-inf', input.now, 'LIMIT', 0, entriesPerCall)
for _, key in ipairs(keys) do
  redis.call('ZREM', prefix .. 'expiry', key)
  local entry, job = readEntryAndJob(key)
  local waitsForPerson = entry and (entry.node or entry.disposition == 'X')
  if job and not waitsForPerson then
    deleteEntry(entry, job)
    saveJob(job)
  end
end
return cjson.encode(#keys)
