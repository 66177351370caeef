-- Adds records of command statistics, and drops the oldest past the limit.
--   statistics   list of the records, as JSON
--   counts       hash: recorded (how many ever), captured (how many of them are dealt with), capturing (up to which)
-- input:  request, records (JSON texts), recordsMax
-- result: how many wait for a capture

local counts = prefix .. 'counts'
if redis.call('SET', prefix .. input.request, 1, 'NX', 'PX', 60000) then
  for _, text in ipairs(input.records) do redis.call('RPUSH', prefix .. 'statistics', text) end
  redis.call('LTRIM', prefix .. 'statistics', -input.recordsMax, -1)
  redis.call('HINCRBY', counts, 'recorded', #input.records)
end
return cjson.encode(tonumber(redis.call('HGET', counts, 'recorded') or 0) - tonumber(redis.call('HGET', counts, 'captured') or 0))
