-- Gives each claiming partition the first job of its first class that has one. A repeated claim gets the
-- job that it got before.
-- input:  worker, stream, claims: [{ partition, sequence, token }], repeatsOnly
-- result: for each claim { kind: 'assigned', job, user, source, earlierSteps, standardsVersion }, or a kind of
--         'idle' (no job), 'stopped', 'busy' (the partition's last run is not over) or 'closed' (the claim can never be met)

local worker = load(workerKey(input.worker))
local current = worker and worker.stream == input.stream and leaseIsGood(input.worker)
local changed = false

local function assigned(job, entry)
  local source = redis.call('GET', prefix .. jobKey(job.number) .. ':source')
  local steps = (job.restartStep or 1) > 1 and redis.call('LRANGE', prefix .. jobKey(job.number) .. ':steps', 0, job.restartStep - 2)
  return {
    kind = 'assigned', job = job, user = entry.user, source = source,
    earlierSteps = steps and #steps > 0 and steps or nil, standardsVersion = load('standards:version'),
  }
end

local emptyClasses = {}

local function takeFrom(class)
  local key, ownKey = readyKey(class), readyKey(class, worker.system)
  local own = redis.call('ZRANGE', ownKey, 0, 0)[1]
  -- This system's own first job goes next, unless one for any system stands before it.
  if own and redis.call('ZLEXCOUNT', key, '-', '(' .. own) == 0 then key = ownKey end
  return redis.call('ZPOPMIN', key)[1]
end

local function takeNumber(classes)
  for class in string.gmatch(classes, '.') do
    local first = not emptyClasses[class] and takeFrom(class)
    if first then return tonumber(string.sub(first, 3, 17)) end
    emptyClasses[class] = true
  end
end

-- What operators have set, over what the worker offered.
local function settingsOf(name)
  local text = redis.call('HGET', prefix .. 'partitions', worker.system .. ':' .. name)
  return setmetatable(text and cjson.decode(text) or {}, { __index = worker.partitions[name] })
end

-- Keeps the steps before the one at which a restart goes on, and returns their highest return code.
local function keepEarlierSteps(job)
  local key, kept, highest = prefix .. jobKey(job.number) .. ':steps', (job.restartStep or 1) - 1, 0
  if kept == 0 then redis.call('DEL', key) else redis.call('LTRIM', key, 0, kept - 1) end
  for _, step in ipairs(redis.call('LRANGE', key, 0, -1)) do highest = math.max(highest, cjson.decode(step).returnCode) end
  return highest
end

local function start(number, claim, settings)
  local job = load(jobKey(number))
  local entry = load(entryKey('RDR', number, 0))
  job.maxReturnCode = job.run > 0 and keepEarlierSteps(job) or 0

  entry.active, entry.partition = true, claim.partition
  job.state, job.run, job.startedAt = 'RUNNING', job.run + 1, input.now
  job.system, job.partition = worker.system, claim.partition
  job.endedAt, job.outcome, job.reason = nil, nil, nil
  job.firstPunch = job.lastPunch and job.lastPunch + 1
  job.firstSegment, job.outputLines = job.lastSegment + 1, 0
  job.lease = { token = claim.token, worker = worker.id, reported = 0 }
  job.lease.memoryBytes, job.lease.nice, job.lease.outputClass = settings.memoryBytes, settings.nice, settings.outputClass

  save(keyOf(entry), entry)
  saveJob(job)
  announce('STARTED', entry, job)
  return assigned(job, entry)
end

local function answer(claim)
  local partition = current and worker.partitions[claim.partition]
  if not partition then return { kind = 'closed' } end

  local met = partition.claim or 0
  if claim.sequence == met and partition.number then
    return assigned(load(jobKey(partition.number)), load(entryKey('RDR', partition.number, 0)))
  end
  if claim.sequence <= met or input.repeatsOnly then return { kind = 'closed' } end
  if partition.number then return { kind = 'busy' } end

  local settings = settingsOf(claim.partition)
  if settings.stopped or worker.shutDown then return { kind = 'stopped' } end
  local number = takeNumber(settings.classes)
  if not number then return { kind = 'idle' } end
  partition.claim, partition.number, changed = claim.sequence, number, true
  return start(number, claim, settings)
end

local answers = {}
for place, claim in ipairs(input.claims) do answers[place] = answer(claim) end
if changed then save(workerKey(worker.id), worker) end
return cjson.encode(answers)
