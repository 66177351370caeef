-- Keeps the list of failed runs. ../failures.ts has the record and the keys. `warningCodeMax` comes from ../scripts.ts.

local openFailuresPerOwnerMax = 1000
local acknowledgedFailuresMax = 1000

local function failureKey(id)
  return 'failure:' .. digits(id)
end

local function readFailure(id)
  return read(failureKey(id), { id = 'number', owner = 'string', name = 'string' })
end

-- The sorted sets that hold an open failure: of all, of its owner, and of its owner's with that name.
local function failureLists(failure)
  return {
    prefix .. 'failures',
    prefix .. 'failures:of:' .. failure.owner,
    prefix .. 'failures:named:' .. failure.owner .. ':' .. failure.name,
  }
end

local function unlistFailure(id, failure)
  for _, list in ipairs(failureLists(failure)) do redis.call('ZREM', list, digits(id)) end
end

local function acknowledgeFailure(id, actor, note)
  local failure = readFailure(id)
  if not failure or failure.acknowledgedBy then return end
  failure.acknowledgedBy = actor
  failure.acknowledgedAt = input.now
  failure.note = note
  save(failureKey(id), failure)
  unlistFailure(id, failure)

  -- The list is trimmed in the order of acknowledgement, so an old failure that was just dealt with stays.
  redis.call('ZADD', prefix .. 'failures:acknowledged', digits(id), digits(id))
  if redis.call('LPUSH', prefix .. 'failures:kept', digits(id)) <= acknowledgedFailuresMax then return end
  local oldest = redis.call('RPOP', prefix .. 'failures:kept')
  redis.call('ZREM', prefix .. 'failures:acknowledged', oldest)
  redis.call('DEL', prefix .. 'failure:' .. oldest)
end

local function hasFailed(job)
  if job.outcome ~= 'COMPLETED' then return true end
  if job.isCommand then return job.maxReturnCode > 0 end
  return job.maxReturnCode > warningCodeMax
end

-- The first step that ended with the run's highest return code.
local function worstStep(job)
  for _, text in ipairs(redis.call('LRANGE', prefix .. jobKey(job.number) .. ':steps', 0, -1)) do
    local isJson, step = pcall(cjson.decode, text)
    if isJson and type(step) == 'table' and step.returnCode == job.maxReturnCode then
      return { index = step.index, program = step.program }
    end
  end
  return nil
end

-- Makes room among an owner's open failures. An earlier one of the same name goes first, so that a job which fails every
-- minute does not push out the others. Returns how many failures the removed one stood for.
local function displaceFailure(failure)
  local _, owners, namesakes = unpack(failureLists(failure))
  if redis.call('ZCARD', owners) < openFailuresPerOwnerMax then return nil end
  local id = tonumber(redis.call('ZRANGE', namesakes, 0, 0)[1] or redis.call('ZRANGE', owners, 0, 0)[1])
  local oldest = readFailure(id) or failure
  unlistFailure(id, oldest)
  redis.call('DEL', prefix .. failureKey(id))
  return 1 + (oldest.displaced or 0)
end

-- Returns its id.
local function addFailure(failure)
  failure.displaced = displaceFailure(failure)
  failure.id = redis.call('INCR', prefix .. 'failures:last')
  failure.at = input.now
  save(failureKey(failure.id), failure)
  for _, list in ipairs(failureLists(failure)) do redis.call('ZADD', list, digits(failure.id), digits(failure.id)) end
  return failure.id
end

-- For a job whose run has just ended. The caller then saves the job.
local function noteFailure(job)
  job.failure = nil
  if not hasFailed(job) then return end

  job.failure = addFailure({
    number = job.number,
    name = job.name,
    owner = job.owner,
    class = job.class,
    outcome = job.outcome,
    returnCode = job.maxReturnCode,
    reason = job.reason,
    step = worstStep(job),
  })
end
