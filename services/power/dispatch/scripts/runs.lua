-- How a run ends, shared by the scripts that end one.

-- How often in a row RESTART=YES queues a job again, so that one which kills its partition cannot loop.
local restartsMax = 5

local function workerKey(id)
  return 'worker:' .. id
end

local function leaseIsGood(workerId)
  local expiry = redis.call('ZSCORE', prefix .. 'workers', workerId)
  return expiry and tonumber(expiry) > sharedNow()
end

local function interrupt(entry)
  entry.formerDisposition, entry.disposition = entry.disposition, 'X'
end

-- The job's fields for the segments of each output queue, and the lease's mark that one is open.
local outputs = {
  LST = { first = 'firstSegment', last = 'lastSegment', open = 'writing', destination = 'listDestination' },
  PUN = { first = 'firstPunch', last = 'lastPunch', open = 'punching', destination = 'punchDestination' },
}

-- The segment that the run is writing in a queue, if any.
local function openSegment(job, queue)
  local fields = outputs[queue]
  return job.lease[fields.open] and load(entryKey(queue, job.number, job[fields.last])) or nil
end

-- `failed` says that the run is over, and did not complete.
local function closeSegment(entry, job, failed)
  entry.active, entry.partition = false, nil
  local keptMs = entry.keptMs or input.retentionMs
  entry.expiresAt = keptMs and input.now + keptMs
  save(keyOf(entry), entry)
  offer(entry)
  announce('QUEUED', entry, job)

  if entry.discard then return deleteEntry(entry, job) end
  if entry.submit and not failed then request('tasks', { key = keyOf(entry), hostRight = job.hostRight }) end
end

local function purgeOutput(job)
  for queue, fields in pairs(outputs) do
    for segment = job[fields.first] or 1, job[fields.last] or 0 do
      local entry = load(entryKey(queue, job.number, segment))
      if entry and entry.purgeReturnCode and job.maxReturnCode <= entry.purgeReturnCode then deleteEntry(entry, job) end
    end
  end
end

local function settleEntry(job, entry, cancel, again)
  if job.outcome == 'INTERRUPTED' then
    if not again then interrupt(entry) end
    request('notices', { kind = 'interrupted', job = job })
  elseif entry.disposition == 'K' and entry.due and not (cancel and cancel.hold) then
    -- 0 asks the spool to work out the next time.
    entry.dueAt = 0
  elseif entry.disposition == 'K' then
    entry.disposition = 'L'
  elseif cancel and cancel.hold then
    entry.disposition = 'H'
  end

  entry.active, entry.partition, job.disposition = false, nil, entry.disposition
  announce('ENDED', entry, job)
  if entry.disposition == 'D' and not again then
    if job.outcome ~= 'COMPLETED' or job.maxReturnCode > 0 then job.retained = entry end
    deleteEntry(entry, job)
  else
    save(keyOf(entry), entry)
    offer(entry)
    if again then announce('QUEUED', entry, job) end
  end
end

-- Ends a run. `segments` holds the open ones that the caller has already read. The caller frees the partition.
local function endRun(job, segments, ending)
  local open = { segments.LST or openSegment(job, 'LST') or false, segments.PUN or openSegment(job, 'PUN') or false }
  local cancel, purging = job.lease.cancel, job.lease.purging
  local interrupted = ending.outcome == 'INTERRUPTED'
  local again = interrupted and job.restart and not cancel and (job.restarts or 0) < restartsMax

  job.state, job.endedAt, job.lease = again and 'QUEUED' or 'ENDED', input.now, nil
  job.outcome, job.reason = ending.outcome, ending.reason
  job.maxReturnCode = math.max(job.maxReturnCode, ending.maxReturnCode)
  job.restarts = again and (job.restarts or 0) + 1 or nil
  -- A restart that is cut off goes on from the same step, not from the first.
  if not interrupted then job.restartStep = nil end

  for _, entry in ipairs(open) do
    if entry and interrupted then interrupt(entry) end
    if entry then closeSegment(entry, job, ending.outcome ~= 'COMPLETED') end
  end
  settleEntry(job, load(entryKey('RDR', job.number, 0)), cancel, again)
  if purging and ending.outcome == 'COMPLETED' then purgeOutput(job) end
  if job.notify and not again then request('notices', { kind = 'ended', job = job }) end

  saveJob(job, true)
  notify('ended:' .. digits(job.number))
end
