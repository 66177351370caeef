-- Stores a run's progress, if the fencing token is the job's current one.
-- input:  worker, number, token, sequence, queue, listing (optional), outputBytes, position, tailBytesMax,
--         chunks, blob and segment (optional: they hold the tail and then the output), steps, activity, phase, sample, ending
-- bytes:  the output, unless it is longer than tailBytesMax or is in chunks
-- result: { kind: 'stored' | 'stale' }, or { kind: 'spill', segment } when the output does not fit the
--         segment's tail: then nothing has changed, and the caller must write chunks and call again

local job = load(jobKey(input.number))
local lease = job and job.lease

if not (lease and lease.token == input.token and lease.worker == input.worker and leaseIsGood(input.worker)) then
  -- The answer to a run's last report may have been lost.
  if job and job.endedBy == input.token then return '{"kind":"stored"}' end
  local listing = input.blob and load(entryKey(input.queue, input.number, input.segment))
  if input.blob and not (listing and listing.blob == input.blob) then
    redis.call('ZADD', prefix .. 'garbage', input.now, input.blob)
  end
  return '{"kind":"stale"}'
end
if input.sequence <= lease.reported then return '{"kind":"stored"}' end

local queue, fields = input.queue, outputs[input.queue]
-- Even a run that prints nothing leaves a segment, which keeps its result readable.
local needed = input.outputBytes > 0 or (input.ending and queue == 'LST')
local opening = input.listing or (not lease[fields.open] and needed and {})
local segment = (job[fields.last] or 0) + (opening and 1 or 0)
local tail = prefix .. entryKey(queue, job.number, segment) .. ':tail'
local tailBytes = opening and 0 or redis.call('STRLEN', tail)

if not input.chunks and tailBytes + input.outputBytes > input.tailBytesMax then
  return cjson.encode({ kind = 'spill', segment = segment })
end

local entry
local function readerEntry()
  entry = entry or load(entryKey('RDR', job.number, 0))
  return entry
end

-- `new` holds what the job's JECL said; the rest comes from the job.
local function startSegment(new)
  local usual = job[fields.destination] or {}
  new.queue, new.number, new.segment, new.owner = queue, job.number, segment, job.owner
  new.name, new.priority, new.user = new.name or job.name, new.priority or job.priority, new.user or readerEntry().user
  if readerEntry().fromNode then new.fromNode, new.fromUser = readerEntry().fromNode, readerEntry().fromUser end
  new.class, new.copies = new.class or lease.outputClass or 'A', new.copies or 1
  new.jobDisposition = new.submit and new.disposition or nil
  new.disposition = new.submit and 'H' or new.disposition or 'D'
  new.node, new.toUser = new.node or usual.node, new.toUser or usual.user
  if new.node == '' or new.submit or new.discard then new.node = nil end
  if new.toUser == '' then new.toUser = nil end
  new.active, new.partition, new.writtenIn, new.createdAt = true, job.partition, job.partition, input.now
  new.records, new.bytes = 0, 0

  index(new)
  share(job, new)
  job.entries, job[fields.last], lease[fields.open] = job.entries + 1, segment, true
  lease.purging = lease.purging or new.purgeReturnCode ~= nil or nil
  return new
end

local listing = openSegment(job, queue)
if opening then
  if listing then closeSegment(listing, job) end
  listing = startSegment(opening)
end

if input.chunks then
  addChunks(listing, input.chunks, listing.bytes - tailBytes)
  redis.call('DEL', tail)
  listing.blob = input.blob
elseif input.outputBytes > 0 then
  redis.call('APPEND', tail, ARGV[2])
end
if opening or input.outputBytes > 0 then useBytes(input.outputBytes + (opening and entryOverheadBytes or 0)) end
if input.outputBytes > 0 then
  local lines = input.position.lines + (input.position.midLine and 1 or 0)
  if queue == 'LST' then
    job.outputLines, listing.pages = job.outputLines + math.max(lines - listing.records, 0), input.position.pages
  end
  listing.bytes, listing.records = listing.bytes + input.outputBytes, lines
end

for _, step in ipairs(input.steps) do
  job.maxReturnCode = math.max(job.maxReturnCode, step.returnCode)
  redis.call('RPUSH', prefix .. jobKey(job.number) .. ':steps', cjson.encode(step))
  announce('STEP_ENDED', readerEntry(), job, { step = step })
end

if input.ending then
  local worker = load(workerKey(input.worker))
  worker.partitions[job.partition].number = nil
  save(workerKey(worker.id), worker)
  job.endedBy = input.token
  endRun(job, { [queue] = listing }, input.ending)
else
  lease.reported, lease.activity = input.sequence, input.activity or lease.activity
  if input.phase then lease.phase = input.phase ~= '' and { name = input.phase, startedAt = input.now } or nil end
  if input.phase and lease.sample then lease.sample = { chains = lease.sample.chains } end
  lease.sample = input.sample or lease.sample
  if listing then save(keyOf(listing), listing) end
  saveJob(job)
  notify('progress:' .. digits(job.number))
end
return '{"kind":"stored"}'
