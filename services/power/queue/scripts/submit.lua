-- Queues the jobs of one submission.
-- input:  request, owner, hostRight, jobs: [NewJob], and optionally trace, origin, limits, requiredSystem
-- result: [{ name, number }]

local earlier = recall(input.request)
if earlier then return earlier end

local last = redis.call('INCRBY', prefix .. 'number', #input.jobs)
local answer = {}

for place, new in ipairs(input.jobs) do
  local number = last - #input.jobs + place
  local entry = {
    queue = 'RDR', number = number, segment = 0, name = new.name, owner = input.owner,
    class = new.class, priority = new.priority, disposition = new.disposition, user = new.user,
    active = false, records = new.records, bytes = new.bytes, createdAt = input.now, blob = new.blob,
    requiredSystem = input.requiredSystem,
  }
  local job = {
    number = number, name = new.name, owner = input.owner, class = new.class, priority = new.priority,
    state = isReady(entry) and 'QUEUED' or 'HELD', disposition = new.disposition, run = 0, submittedAt = input.now,
    restart = new.restart, hostRight = input.hostRight, trace = input.trace,
    origin = input.origin, limits = input.limits, requiredSystem = input.requiredSystem,
    entries = 1, firstSegment = 1, lastSegment = 0,
  }

  save(keyOf(entry), entry)
  saveJob(job)
  redis.call('SET', prefix .. jobKey(number) .. ':source', new.source)
  redis.call('ZADD', prefix .. 'jobs', digits(number), digits(number))
  if new.blob then redis.call('ZREM', prefix .. 'garbage', new.blob) end
  index(entry)
  announce('QUEUED', entry, job)
  answer[place] = { name = new.name, number = number }
end

return remember(input.request, answer)
