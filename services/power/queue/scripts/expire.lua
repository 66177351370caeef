-- Deletes output whose time is up. Output that is interrupted or on its way to a node waits for a person.
-- result: how many entries were looked at

local keys = redis.call('ZRANGEBYSCORE', prefix .. 'expiry', '-inf', input.now, 'LIMIT', 0, 200)
for _, key in ipairs(keys) do
  local entry = load(key)
  redis.call('ZREM', prefix .. 'expiry', key)
  if entry and not entry.node and entry.disposition ~= 'X' then
    local job = load(jobKey(entry.number))
    deleteEntry(entry, job)
    saveJob(job)
  end
end
return cjson.encode(#keys)
