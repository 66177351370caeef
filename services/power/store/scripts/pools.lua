-- Pools limit how many of the jobs that name them run at once.
--   pools                       hash: a name -> { limit, owner }
--   pool:<name>:holders         set of the numbers of the running jobs
--   pool:<name>:lines           set of the ready lines that have jobs waiting for the pool
--   pool:<name>:waiting:<line>  the sort keys of those jobs
-- A job takes its place only when it starts, so one that waits for a partition keeps nobody else out.

local function poolKey(name, part)
  return prefix .. 'pool:' .. name .. ':' .. part
end

local function waitingKey(name, line)
  return poolKey(name, 'waiting:' .. string.sub(line, #prefix + 1))
end

-- A pool that has been deleted holds nothing back.
local function freePlaces(name)
  local text = redis.call('HGET', prefix .. 'pools', name)
  if not text then return 1000000 end
  return cjson.decode(text).limit - redis.call('SCARD', poolKey(name, 'holders'))
end

local function mustWaitForPool(entry)
  return entry.pool and not entry.node and freePlaces(entry.pool) <= 0
end

local function waitForPool(entry, line)
  redis.call('ZADD', waitingKey(entry.pool, line), 0, sortKey(entry))
  redis.call('SADD', poolKey(entry.pool, 'lines'), line)
end

-- Returns as many jobs to each ready line as the pool has free places. Those that then find it full go back to waiting.
local function admitToPool(name)
  local free = freePlaces(name)
  if free <= 0 then return end

  for _, line in ipairs(redis.call('SMEMBERS', poolKey(name, 'lines'))) do
    local waiting = waitingKey(name, line)
    local admitted = redis.call('ZPOPMIN', waiting, free)
    for place = 1, #admitted, 2 do redis.call('ZADD', line, 0, admitted[place]) end
    if #admitted > 0 then notify('ready') end
    if redis.call('EXISTS', waiting) == 0 then redis.call('SREM', poolKey(name, 'lines'), line) end
  end
end

local function leavePool(job)
  if not job.pool then return end
  redis.call('SREM', poolKey(job.pool, 'holders'), digits(job.number))
  admitToPool(job.pool)
end
