-- Gives each claiming partition the first job of its first class that has one. A repeated claim gets the
-- job that it got before.
-- input:  worker, stream, claims: [{ partition, sequence, token }], repeatsOnly
-- result: for each claim { kind: 'assigned', job, user, source, earlierSteps, standardsVersion }, or a kind of
--         'idle' (no job), 'stopped', 'busy' (the partition's last run is not over) or 'closed' (the claim can never be met)

local worker = readWorker(input.worker)
local isCurrent = worker and worker.stream == input.stream and leaseIsGood(input.worker)
local isWorkerChanged = false
local isPaused = isSitePaused()

local function assigned(job, entry)
  local key = prefix .. jobKey(job.number)
  local result = { kind = 'assigned', job = job, user = entry.user, standardsVersion = load('standards:version') }
  result.source = redis.call('GET', key .. ':source')

  local passedSteps = (job.restartStep or 1) - 1
  if passedSteps > 0 then
    local steps = redis.call('LRANGE', key .. ':steps', 0, passedSteps - 1)
    if #steps > 0 then result.earlierSteps = steps end
  end
  return result
end

-- Takes the first sort key from a class. This system's own first job goes next, unless one for any system stands before it.
local function takeFrom(class)
  local commonLine = readyKey(class)
  local ownLine = readyKey(class, worker.system)
  local own = redis.call('ZRANGE', ownLine, 0, 0)[1]
  local isOwnFirst = own and redis.call('ZLEXCOUNT', commonLine, '-', '(' .. own) == 0
  if isOwnFirst then return redis.call('ZPOPMIN', ownLine)[1] end
  return redis.call('ZPOPMIN', commonLine)[1]
end

local emptyClasses = {}
-- The jobs that this worker is too old for. They go back to their lines at the end.
local passedOver = {}
local passedOverMax = 100

local function mayStart(entry, job)
  if mustWaitForPool(entry) then return waitForPool(entry, lineOf(entry)) end
  if worker.knowsSpecs or not job.needsSpec then return true end

  passedOver[#passedOver + 1] = entry
  if #passedOver >= passedOverMax then emptyClasses[entry.class] = true end
  return false
end

-- Returns the entry and the job that are next. A job that cannot be read leaves its line, and the next is tried.
local function takeJob(classes)
  for class in string.gmatch(classes, '.') do
    while not emptyClasses[class] do
      local first = takeFrom(class)
      if first then
        local entry, job = readEntryAndJob(entryKey('RDR', fromSortKey(first).number, 0))
        if job and mayStart(entry, job) then return entry, job end
      else
        emptyClasses[class] = true
      end
    end
  end
  return nil, nil
end

-- What operators have set, over what the worker offered.
local function settingsOf(name)
  local text = redis.call('HGET', prefix .. 'partitions', worker.system .. ':' .. name)
  return setmetatable(cjson.decode(text or '{}'), { __index = worker.partitions[name] })
end

-- Keeps the steps before the one at which a restart goes on, and returns their highest return code.
local function keepEarlierSteps(job)
  local key = prefix .. jobKey(job.number) .. ':steps'
  local kept = (job.restartStep or 1) - 1
  if kept == 0 then redis.call('DEL', key) else redis.call('LTRIM', key, 0, kept - 1) end

  local highest = 0
  for _, text in ipairs(redis.call('LRANGE', key, 0, -1)) do
    -- The caller finds a step that cannot be read, and abandons the run.
    pcall(function() highest = math.max(highest, cjson.decode(text).returnCode) end)
  end
  return highest
end

local function start(entry, job, claim, settings)
  job.maxReturnCode = 0
  if job.run > 0 then job.maxReturnCode = keepEarlierSteps(job) end

  entry.active = true
  entry.partition = claim.partition
  if entry.pool then redis.call('SADD', poolKey(entry.pool, 'holders'), digits(job.number)) end

  job.state = 'RUNNING'
  job.run = job.run + 1
  job.startedAt = input.now
  job.system = worker.system
  job.partition = claim.partition
  job.endedAt, job.outcome, job.reason = nil, nil, nil
  job.outputLines = 0
  if not job.restartStep then job.hasOutputs = nil end
  job.firstSegment = job.lastSegment + 1
  if job.lastPunch then job.firstPunch = job.lastPunch + 1 end

  local lease = { token = claim.token, worker = worker.id, reported = 0 }
  lease.memoryBytes = settings.memoryBytes
  lease.nice = settings.nice
  lease.outputClass = settings.outputClass
  job.lease = lease

  save(keyOf(entry), entry)
  saveJob(job)
  announce('STARTED', entry, job)
  return assigned(job, entry)
end

local function answer(claim)
  local partition = isCurrent and worker.partitions[claim.partition]
  if not partition then return { kind = 'closed' } end

  local lastMet = partition.claim or 0
  if partition.number then
    local entry, job = readEntryAndJob(entryKey('RDR', partition.number, 0))
    if job and claim.sequence == lastMet then return assigned(job, entry) end
    -- Nothing can end the run of a job that cannot be read, so its partition is freed here.
    if not readJob(partition.number) then
      partition.number = nil
      isWorkerChanged = true
    end
  end
  if claim.sequence <= lastMet or input.repeatsOnly then return { kind = 'closed' } end
  if partition.number then return { kind = 'busy' } end

  local settings = settingsOf(claim.partition)
  if settings.stopped or worker.shutDown or isPaused then return { kind = 'stopped' } end
  local entry, job = takeJob(settings.classes)
  if not job then return { kind = 'idle' } end

  partition.claim = claim.sequence
  partition.number = job.number
  isWorkerChanged = true
  return start(entry, job, claim, settings)
end

local answers = {}
for place, claim in ipairs(input.claims) do answers[place] = answer(claim) end
for _, entry in ipairs(passedOver) do redis.call('ZADD', lineOf(entry), 0, sortKey(entry)) end
if isWorkerChanged then save(workerKey(worker.id), worker) end
return cjson.encode(answers)
