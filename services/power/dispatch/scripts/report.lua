-- Stores a run's progress, if the fencing token is the job's current one.
-- input:  worker, number, token, sequence, listing (optional), outputBytes, outputLines, tailBytesMax,
--         chunks and blob (optional: they hold the tail and then the output), steps, activity, ending
-- bytes:  the output, unless it is longer than tailBytesMax or is in chunks
-- result: { kind: 'stored' | 'stale' }, or { kind: 'spill', segment } when the output does not fit the
--         segment's tail: then nothing has changed, and the caller must write chunks and call again

local job = load(jobKey(input.number))
local lease = job and job.lease

if not (lease and lease.token == input.token and lease.worker == input.worker and leaseIsGood(input.worker)) then
  -- The answer to a run's last report may have been lost.
  if job and job.endedBy == input.token then return '{"kind":"stored"}' end
  local listing = input.blob and load(entryKey('LST', input.number, input.segment))
  if input.blob and not (listing and listing.blob == input.blob) then
    redis.call('ZADD', prefix .. 'garbage', input.now, input.blob)
  end
  return '{"kind":"stale"}'
end
if input.sequence <= lease.reported then return '{"kind":"stored"}' end

-- Even a run that prints nothing leaves a segment, which keeps its result readable.
local opening = input.listing or (not lease.writing and (input.outputBytes > 0 or input.ending) and {})
local segment = job.lastSegment + (opening and 1 or 0)
local tail = prefix .. entryKey('LST', job.number, segment) .. ':tail'
local tailBytes = opening and 0 or redis.call('STRLEN', tail)

if not input.chunks and tailBytes + input.outputBytes > input.tailBytesMax then
  return cjson.encode({ kind = 'spill', segment = segment })
end

local entry
local function readerEntry()
  entry = entry or load(entryKey('RDR', job.number, 0))
  return entry
end

local listing = openListing(job)
if opening then
  if listing then closeListing(listing, job) end
  listing = {
    queue = 'LST', number = job.number, segment = segment, name = opening.name or job.name, owner = job.owner,
    class = opening.class or 'A', priority = opening.priority or job.priority,
    disposition = opening.disposition or 'D', user = opening.user or readerEntry().user,
    form = opening.form, copies = opening.copies or 1,
    active = true, partition = job.partition, records = 0, bytes = 0, createdAt = input.now,
  }
  index(listing)
  job.entries, job.lastSegment, lease.writing = job.entries + 1, segment, true
end

if input.chunks then
  addChunks(listing, input.chunks, listing.bytes - tailBytes)
  redis.call('DEL', tail)
  listing.blob = input.blob
elseif input.outputBytes > 0 then
  redis.call('APPEND', tail, ARGV[2])
end
if listing then
  listing.bytes, listing.records = listing.bytes + input.outputBytes, listing.records + input.outputLines
  job.outputLines = (job.outputLines or 0) + input.outputLines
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
  endRun(job, listing, input.ending)
else
  lease.reported, lease.activity = input.sequence, input.activity or lease.activity
  if listing then save(keyOf(listing), listing) end
  saveJob(job)
  notify('progress:' .. digits(job.number))
end
return '{"kind":"stored"}'
