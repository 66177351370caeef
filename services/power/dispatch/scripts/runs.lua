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

-- The output segment that the run is writing, if any.
local function openListing(job)
  return job.lease.writing and load(entryKey('LST', job.number, job.lastSegment)) or nil
end

local function closeListing(listing, job)
  listing.active, listing.partition = false, nil
  save(keyOf(listing), listing)
  announce('QUEUED', listing, job)
end

-- Ends a run, and settles the job's entry by its disposition. The caller frees the partition.
local function endRun(job, listing, ending)
  local entry = load(entryKey('RDR', job.number, 0))
  local cancel = job.lease.cancel
  local interrupted = ending.outcome == 'INTERRUPTED'
  local again = interrupted and job.restart and not cancel and (job.restarts or 0) < restartsMax

  job.state, job.endedAt, job.lease = again and 'QUEUED' or 'ENDED', input.now, nil
  job.outcome, job.reason = ending.outcome, ending.reason
  job.maxReturnCode = math.max(job.maxReturnCode, ending.maxReturnCode)
  job.restarts = again and (job.restarts or 0) + 1 or nil

  if listing then
    if interrupted then interrupt(listing) end
    closeListing(listing, job)
  end

  if interrupted then
    if not again then interrupt(entry) end
    outbox('notices', { job = job, at = input.now })
    notify('notice')
  elseif entry.disposition == 'K' then
    entry.disposition = 'L'
  elseif cancel and cancel.hold then
    entry.disposition = 'H'
  end

  entry.active, entry.partition, job.disposition = false, nil, entry.disposition
  announce('ENDED', entry, job)
  if entry.disposition == 'D' and not again then
    deleteEntry(entry, job)
  else
    save(keyOf(entry), entry)
    offer(entry)
    if again then announce('QUEUED', entry, job) end
  end

  saveJob(job)
  notify('ended:' .. digits(job.number))
end
