-- Ends the work after a restore. The jobs that were running are not to start again by themselves.
-- input:  key (the mark that restore left), held (how many jobs), takenAt
-- result: whether this call ended it

if redis.call('DEL', prefix .. input.key) == 0 then return 'false' end

for _, id in ipairs(redis.call('ZRANGE', prefix .. 'workers', 0, -1)) do
  local worker = readWorker(id) or { partitions = {} }
  worker.restored = true
  save(workerKey(id), worker)
  redis.call('ZADD', prefix .. 'workers', 0, id)
  for _, partition in pairs(worker.partitions) do
    local job = partition.number and readJob(partition.number)
    if job then
      job.restart = false
      saveJob(job)
    end
  end
end
request('notices', { kind = 'restored', held = input.held, takenAt = input.takenAt })
return 'true'
