-- Gives each claiming partition the first job of its first class that has one. A repeated claim gets the
-- job that it got before.
-- input:  worker, stream, claims: [{ partition, sequence, token }], repeatsOnly
-- result: for each claim { kind: 'assigned', job, user, source }, or a kind of 'idle' (no job),
--         'busy' (the partition's last run is not over) or 'closed' (the claim can never be met)

local worker = load(workerKey(input.worker))
local current = worker and worker.stream == input.stream and leaseIsGood(input.worker)
local changed = false

local function assigned(job, entry)
  local source = redis.call('GET', prefix .. jobKey(job.number) .. ':source')
  return { kind = 'assigned', job = job, user = entry.user, source = source }
end

local function takeNumber(classes)
  for class in string.gmatch(classes, '.') do
    local key, ownKey = readyKey(class), readyKey(class, worker.system)
    local own = redis.call('ZRANGE', ownKey, 0, 0)[1]
    -- This system's own first job goes next, unless one for any system stands before it.
    if own and redis.call('ZLEXCOUNT', key, '-', '(' .. own) == 0 then key = ownKey end
    local first = redis.call('ZPOPMIN', key)[1]
    if first then return tonumber(string.sub(first, 3, 17)) end
  end
end

local function start(number, claim)
  local job = load(jobKey(number))
  local entry = load(entryKey('RDR', number, 0))
  if job.run > 0 then redis.call('DEL', prefix .. jobKey(number) .. ':steps') end

  entry.active, entry.partition = true, claim.partition
  job.state, job.run, job.startedAt = 'RUNNING', job.run + 1, input.now
  job.system, job.partition = worker.system, claim.partition
  job.endedAt, job.outcome, job.reason, job.maxReturnCode = nil, nil, nil, 0
  job.firstSegment, job.outputLines = job.lastSegment + 1, 0
  job.lease = { token = claim.token, worker = worker.id, reported = 0 }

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

  local number = takeNumber(partition.classes)
  if not number then return { kind = 'idle' } end
  partition.claim, partition.number, changed = claim.sequence, number, true
  return start(number, claim)
end

local answers = {}
for place, claim in ipairs(input.claims) do answers[place] = answer(claim) end
if changed then save(workerKey(worker.id), worker) end
return cjson.encode(answers)
