-- Takes back a run whose assignment cannot be read, before its partition has heard of it. The job is set aside and
-- waits in disposition X, and the partition's claim is open again.
-- input:  worker, partition, sequence (of the claim), cause
-- result: true

local worker = readWorker(input.worker)
local partition = worker and worker.partitions[input.partition]
local holdsTheRun = partition and partition.number and partition.claim == input.sequence
if not holdsTheRun then return 'true' end

local job = readJob(partition.number)
setAside(jobKey(partition.number), input.cause)
partition.number = nil
partition.claim = input.sequence - 1
save(workerKey(worker.id), worker)

if job and job.lease then
  job.restart = false
  endRun(job, {}, { outcome = 'INTERRUPTED', maxReturnCode = 0, reason = 'its stored record is damaged: ' .. input.cause })
end
return 'true'
