-- Gives the records that are to be captured: the same ones until that capture is done.
-- input:  done (optional): the `last` of a capture that has been made
-- result: { last, lost, records: [JSON text] }

local counts = prefix .. 'counts'
local function count(field) return tonumber(redis.call('HGET', counts, field) or 0) end

if input.done then
  if input.done > count('captured') then redis.call('HSET', counts, 'captured', string.format('%.0f', input.done)) end
  return cjson.encode({ last = input.done, lost = 0 })
end

local recorded, captured = count('recorded'), count('captured')
if count('capturing') <= captured then redis.call('HSET', counts, 'capturing', string.format('%.0f', recorded)) end
local last = count('capturing')
local dropped = recorded - redis.call('LLEN', prefix .. 'statistics')
local from = math.max(captured, dropped)
if last <= from then return cjson.encode({ last = last, lost = last - captured }) end

return cjson.encode({ last = last, lost = from - captured, records = redis.call('LRANGE', prefix .. 'statistics', from - dropped, last - dropped - 1) })
