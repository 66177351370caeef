-- Counts the jobs that wait for a partition, and finds since when the first of each priority has.
-- input:  systems (those that jobs may be waiting for)
-- result: { class: { count, since } }

local found = {}
for class in string.gmatch('ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789', '.') do
  for index = 0, #input.systems do
    local key = readyKey(class, input.systems[index])
    local count = redis.call('ZCARD', key)
    for rank = 0, count > 0 and 9 or -1 do
      local first = redis.call('ZRANGEBYLEX', key, '[' .. class .. rank, '+', 'LIMIT', 0, 1)[1]
      local job = first and load(jobKey(tonumber(string.sub(first, 3, 17))))
      if job then
        found[class] = found[class] or { count = 0, since = input.now }
        found[class].since = math.min(found[class].since, math.max(job.submittedAt, job.freedAt or 0))
      end
    end
    if found[class] then found[class].count = found[class].count + count end
  end
end
return cjson.encode(found)
