-- Removes the workers whose lease has expired, or the one that is leaving, and interrupts their jobs.
-- input:  leaving (a worker's id, optional)
-- result: how many jobs were interrupted

local ids = input.leaving and { input.leaving }
  or redis.call('ZRANGEBYSCORE', prefix .. 'workers', '-inf', sharedNow(), 'LIMIT', 0, 20)
local cause = input.leaving and ' stopped' or ' lost its lease'
local interrupted = 0

for _, id in ipairs(ids) do
  local worker = load(workerKey(id))
  for name, partition in pairs(worker and worker.partitions or {}) do
    if partition.number then
      local job = load(jobKey(partition.number))
      local reason = worker.restored and 'it was running when the restored backup was taken, and may have finished since'
      local ending = { outcome = 'INTERRUPTED', maxReturnCode = 0, reason = reason or 'partition ' .. name .. cause }
      endRun(job, {}, ending)
      interrupted = interrupted + 1
    end
  end
  redis.call('DEL', prefix .. workerKey(id))
  redis.call('ZREM', prefix .. 'workers', id)
end

return cjson.encode(interrupted)
