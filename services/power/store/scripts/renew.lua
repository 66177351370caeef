-- Extends a worker's lease, unless it has expired.
-- input:  worker, leaseMs
-- result: whether the worker holds a lease

if not (leaseIsGood(input.worker) and readWorker(input.worker)) then return 'false' end
redis.call('ZADD', prefix .. 'workers', 'GT', sharedNow() + input.leaseMs, input.worker)
return 'true'
