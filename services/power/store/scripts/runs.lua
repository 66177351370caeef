-- How a run ends, shared by the scripts that start or end one.

-- How often in a row RESTART=YES queues a job again, so that one which kills its partition cannot loop.
local restartsMax = 5

local function leaseIsGood(workerId)
  local expiry = redis.call('ZSCORE', prefix .. 'workers', workerId)
  return expiry and tonumber(expiry) > sharedNow()
end

local function interrupt(entry)
  entry.formerDisposition = entry.disposition
  entry.disposition = 'X'
end

-- The job's fields for the segments of each output queue, and the lease's mark that one is open.
local outputs = {
  LST = { first = 'firstSegment', last = 'lastSegment', open = 'writing', destination = 'listDestination' },
  PUN = { first = 'firstPunch', last = 'lastPunch', open = 'punching', destination = 'punchDestination' },
}

-- The segment that the run is writing in a queue, if any.
local function openSegment(job, queue)
  local fields = outputs[queue]
  if not job.lease[fields.open] then return nil end
  return readEntry(entryKey(queue, job.number, job[fields.last]))
end

-- `failed` says that the run is over, and did not complete.
local function closeSegment(entry, job, failed)
  local keptMs = entry.keptMs or input.retentionMs
  entry.active = false
  entry.partition = nil
  if keptMs then entry.expiresAt = input.now + keptMs end
  save(keyOf(entry), entry)
  offer(entry)
  announce('QUEUED', entry, job)

  if entry.discard then return deleteEntry(entry, job) end
  if entry.submit and not failed then request('tasks', { key = keyOf(entry), hostRight = job.hostRight }) end
end

-- Deletes the run's output that asked for PURGE, if the return code is low enough.
local function purgeOutput(job)
  for queue, fields in pairs(outputs) do
    for segment = job[fields.first] or 1, job[fields.last] or 0 do
      local entry = readEntry(entryKey(queue, job.number, segment))
      local asksForPurge = entry and entry.purgeReturnCode
      if asksForPurge and job.maxReturnCode <= entry.purgeReturnCode then deleteEntry(entry, job) end
    end
  end
end

-- Gives the reader queue's entry its disposition after a run, or deletes it. `again` says that it is queued again.
local function settleEntry(job, entry, cancel, again)
  local isToBeHeld = cancel and cancel.hold
  if job.outcome == 'INTERRUPTED' then
    if not again then interrupt(entry) end
    request('notices', { kind = 'interrupted', job = job })
  elseif entry.disposition == 'K' and entry.due and not isToBeHeld then
    -- 0 asks the spool to work out the next time.
    entry.dueAt = 0
  elseif entry.disposition == 'K' then
    entry.disposition = 'L'
  elseif isToBeHeld then
    entry.disposition = 'H'
  end

  entry.active = false
  entry.partition = nil
  job.disposition = entry.disposition
  announce('ENDED', entry, job)

  if entry.disposition == 'D' and not again then
    local mayBeRestarted = job.outcome ~= 'COMPLETED' or job.maxReturnCode > 0
    if mayBeRestarted then job.retained = entry end
    return deleteEntry(entry, job)
  end
  save(keyOf(entry), entry)
  offer(entry)
  if again then announce('QUEUED', entry, job) end
end

-- Ends a run. `segments` holds the open ones that the caller has already read. The caller frees the partition.
local function endRun(job, segments, ending)
  local open = {}
  for _, queue in ipairs({ 'LST', 'PUN' }) do open[#open + 1] = segments[queue] or openSegment(job, queue) end

  local cancel = job.lease.cancel
  local purging = job.lease.purging
  local interrupted = ending.outcome == 'INTERRUPTED'
  local mayRestart = job.restart and (job.restarts or 0) < restartsMax
  local again = interrupted and mayRestart and not cancel

  job.lease = nil
  leavePool(job)
  job.endedAt = input.now
  job.outcome = ending.outcome
  job.reason = ending.reason
  job.maxReturnCode = math.max(job.maxReturnCode, ending.maxReturnCode)
  if again then
    job.state = 'QUEUED'
    job.restarts = (job.restarts or 0) + 1
  else
    job.state = 'ENDED'
    job.restarts = nil
  end
  if not again then noteFailure(job) end
  -- A restart that is cut off goes on from the same step, not from the first.
  if not interrupted then job.restartStep = nil end

  for _, entry in ipairs(open) do
    if interrupted then interrupt(entry) end
    closeSegment(entry, job, ending.outcome ~= 'COMPLETED')
  end
  local entry = readEntry(entryKey('RDR', job.number, 0))
  if entry then settleEntry(job, entry, cancel, again) end
  if purging and ending.outcome == 'COMPLETED' then purgeOutput(job) end
  if job.notify and not again then request('notices', { kind = 'ended', job = job }) end

  saveJob(job, true)
  notify('ended:' .. digits(job.number))
end
