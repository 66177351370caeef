-- Stores a run's progress, if the fencing token is the job's current one.
-- input:  worker, number, token, sequence, queue, listing (optional), outputBytes, position, tailBytesMax,
--         chunks, blob and segment (optional: they hold the tail and then the output), steps, activity, phase, sample, ending
-- bytes:  the output, unless it is longer than tailBytesMax or is in chunks
-- result: { kind: 'stored' | 'stale' }, or { kind: 'spill', segment } when the output does not fit the
--         segment's tail: then nothing has changed, and the caller must write chunks and call again

local stored = '{"kind":"stored"}'
local job = readJob(input.number)
local lease = job and job.lease

local isHolder = lease and lease.token == input.token and lease.worker == input.worker
if not (isHolder and leaseIsGood(input.worker)) then
  -- The answer to a run's last report may have been lost.
  if job and job.endedBy == input.token then return stored end
  if input.blob then
    local entry = readEntry(entryKey(input.queue, input.number, input.segment))
    local isAdopted = entry and entry.blob == input.blob
    if not isAdopted then discardBlob(input.blob) end
  end
  return '{"kind":"stale"}'
end
if input.sequence <= lease.reported then return stored end

local queue = input.queue
local fields = outputs[queue]
local listing = openSegment(job, queue)

-- Even a run that prints nothing leaves a segment, which keeps its result readable.
local needsSegment = input.outputBytes > 0 or (input.ending and queue == 'LST')
-- What the job's JECL says of a segment that this report opens, or nil if it opens none.
local opening = input.listing
if not opening and not listing and needsSegment then opening = {} end

local segment = job[fields.last] or 0
if opening then segment = segment + 1 end
local tail = prefix .. entryKey(queue, job.number, segment) .. ':tail'
local tailBytes = 0
if not opening then tailBytes = redis.call('STRLEN', tail) end

local overflowsTail = tailBytes + input.outputBytes > input.tailBytesMax
if overflowsTail and not input.chunks then return cjson.encode({ kind = 'spill', segment = segment }) end

-- The job's entry in the reader queue is read only if it is needed. The run goes on even if it cannot be read.
local cachedReaderEntry
local function readerEntry()
  cachedReaderEntry = cachedReaderEntry or readEntry(entryKey('RDR', job.number, 0))
  return cachedReaderEntry
end

local function setDestination(entry)
  local usual = job[fields.destination] or {}
  entry.node = entry.node or usual.node
  entry.toUser = entry.toUser or usual.user
  local staysHere = entry.node == '' or entry.submit or entry.discard
  if staysHere then entry.node = nil end
  if entry.toUser == '' then entry.toUser = nil end
end

-- `entry` holds what the job's JECL said; the rest comes from the job.
local function startSegment(entry)
  local reader = readerEntry() or { user = '' }
  entry.queue = queue
  entry.number = job.number
  entry.segment = segment
  entry.owner = job.owner
  entry.name = entry.name or job.name
  entry.priority = entry.priority or job.priority
  entry.user = entry.user or reader.user
  entry.class = entry.class or lease.outputClass or 'A'
  entry.copies = entry.copies or 1
  if reader.fromNode then entry.fromNode, entry.fromUser = reader.fromNode, reader.fromUser end
  setDestination(entry)

  -- Cards with DISP=I are held until they have become jobs, and the disposition that was given is for those jobs.
  if entry.submit then
    entry.jobDisposition = entry.disposition
    entry.disposition = 'H'
  end
  entry.disposition = entry.disposition or 'D'

  entry.active = true
  entry.partition = job.partition
  entry.writtenIn = job.partition
  entry.createdAt = input.now
  entry.records = 0
  entry.bytes = 0

  index(entry)
  share(job, entry)
  job.entries = job.entries + 1
  job[fields.last] = segment
  lease[fields.open] = true
  if entry.purgeReturnCode then lease.purging = true end
  return entry
end

local function addOutput(entry)
  if input.chunks then
    addChunks(entry, input.chunks, entry.bytes - tailBytes)
    redis.call('DEL', tail)
    entry.blob = input.blob
  else
    redis.call('APPEND', tail, ARGV[2])
  end

  local lines = input.position.lines
  if input.position.midLine then lines = lines + 1 end
  if queue == 'LST' then
    job.outputLines = job.outputLines + math.max(lines - entry.records, 0)
    entry.pages = input.position.pages
  end
  entry.bytes = entry.bytes + input.outputBytes
  entry.records = lines
end

-- An empty phase says that no program runs. A new one starts its measures afresh.
local function notePhase()
  lease.phase = nil
  if input.phase ~= '' then lease.phase = { name = input.phase, startedAt = input.now } end
  if lease.sample then lease.sample = { chains = lease.sample.chains } end
end

local addedBytes = input.outputBytes
if opening then
  if listing then closeSegment(listing, job) end
  listing = startSegment(opening)
  addedBytes = addedBytes + entryOverheadBytes
end
if input.outputBytes > 0 then addOutput(listing) end
if addedBytes > 0 then useBytes(addedBytes) end

for _, step in ipairs(input.steps) do
  job.maxReturnCode = math.max(job.maxReturnCode, step.returnCode)
  if step.outputs then job.hasOutputs = true end
  redis.call('RPUSH', prefix .. jobKey(job.number) .. ':steps', cjson.encode(step))
  if readerEntry() then announce('STEP_ENDED', readerEntry(), job, { step = step }) end
end

if input.ending then
  local worker = readWorker(input.worker)
  if worker then
    worker.partitions[job.partition].number = nil
    save(workerKey(worker.id), worker)
  end
  job.endedBy = input.token
  endRun(job, { [queue] = listing }, input.ending)
  return stored
end

lease.reported = input.sequence
lease.activity = input.activity or lease.activity
if input.phase then notePhase() end
lease.sample = input.sample or lease.sample
if listing then save(keyOf(listing), listing) end
saveJob(job)
notify('progress:' .. digits(job.number))
return stored
