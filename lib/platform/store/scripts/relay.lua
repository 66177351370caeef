-- Drops the rows that a relay has delivered and hands it the next ones. One relay holds an outbox at a
-- time, and lets go in the step that finds it empty, so no row waits for a relay that has gone to sleep.
-- input:  name, holder, holdMs, count, delivered (the id of the last delivered row, optional)
-- result: [[id, the row as JSON text], ...]

local rows = prefix .. 'outbox:' .. input.name
local lock = rows .. ':holder'

if input.delivered then
  local time, sequence = string.match(input.delivered, '(%d+)-(%d+)')
  redis.call('XTRIM', rows, 'MINID', time .. '-' .. (sequence + 1))
end

local holder = redis.call('GET', lock)
if holder and holder ~= input.holder then return '[]' end

local found = redis.call('XRANGE', rows, '-', '+', 'COUNT', input.count)
if #found == 0 then
  if holder then redis.call('DEL', lock) end
  return '[]'
end

redis.call('SET', lock, input.holder, 'PX', input.holdMs)
local result = {}
for index, row in ipairs(found) do result[index] = { row[1], row[2][2] } end
return cjson.encode(result)
