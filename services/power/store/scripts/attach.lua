-- Registers a worker, or moves it to a new stream. Only the newest stream may claim for it.
-- input:  worker: { id, system, process, partitions: { name: { classes } } }, stream, resume, leaseMs
-- result: whether the worker holds a lease

local id = input.worker.id
local worker = readWorker(id)
local hasHadLease = worker or input.resume
if hasHadLease and not leaseIsGood(id) then return 'false' end

worker = worker or input.worker
worker.stream = input.stream
save(workerKey(id), worker)
redis.call('ZADD', prefix .. 'workers', 'GT', sharedNow() + input.leaseMs, id)
return 'true'
