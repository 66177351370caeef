-- Counts the jobs that wait for a partition, and finds since when the first of each priority has.
-- input:  systems (those that jobs may be waiting for)
-- result: { class: { count, since } }

local found = {}

local function countLine(class, system)
  local line = readyKey(class, system)
  local count = redis.call('ZCARD', line)
  if count == 0 then return end

  local waiting = found[class] or { count = 0, since = input.now }
  waiting.count = waiting.count + count
  for priority = 0, 9 do
    local from = sortKey({ class = class, priority = priority, number = 0, segment = 0 })
    local first = redis.call('ZRANGEBYLEX', line, '[' .. from, '+', 'LIMIT', 0, 1)[1]
    local job = first and readJob(fromSortKey(first).number)
    if job then waiting.since = math.min(waiting.since, math.max(job.submittedAt, job.freedAt or 0)) end
  end
  found[class] = waiting
end

for class in string.gmatch('ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789', '.') do
  countLine(class)
  for _, system in ipairs(input.systems) do countLine(class, system) end
end
return cjson.encode(found)
