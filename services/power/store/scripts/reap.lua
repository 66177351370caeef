-- Removes the workers whose lease has expired, or the one that is leaving, and interrupts their jobs.
-- input:  leaving (a worker's id, optional)
-- result: how many jobs were interrupted

local workersPerCall = 20

local ids = { input.leaving }
if not input.leaving then
  ids = redis.call('ZRANGEBYSCORE', prefix .. 'workers', '-inf', sharedNow(), 'LIMIT', 0, workersPerCall)
end

local function reasonFor(worker, name)
  if worker.restored then return 'it was running when the restored backup was taken, and may have finished since' end
  if input.leaving then return 'partition ' .. name .. ' stopped' end
  return 'partition ' .. name .. ' lost its lease'
end

local interrupted = 0
for _, id in ipairs(ids) do
  local worker = readWorker(id) or { partitions = {} }
  for name, partition in pairs(worker.partitions) do
    local job = partition.number and readJob(partition.number)
    if job and job.lease then
      endRun(job, {}, { outcome = 'INTERRUPTED', maxReturnCode = 0, reason = reasonFor(worker, name) })
      interrupted = interrupted + 1
      -- For disown.lua.
      local run = { number = job.number, run = job.run, claim = partition.claim }
      redis.call('HSET', prefix .. 'lost:' .. id, name, cjson.encode(run))
      redis.call('PEXPIRE', prefix .. 'lost:' .. id, lingerMs)
    end
  end
  redis.call('DEL', prefix .. workerKey(id))
  redis.call('ZREM', prefix .. 'workers', id)
end

return cjson.encode(interrupted)
