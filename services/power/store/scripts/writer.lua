-- Changes one writer in the hash `writers`, if nobody has since it was read, and its entry with it.
-- input:  address, etag (as read; missing for a new writer), writer (missing: it ends), request,
--         take: an entry's key, with the class, form and copies that it was seen with
--         settle: { key, printed }       notices: { lines, action }       event: { type, writer, file, actor }
-- result: whether it was done

if input.request and recall(input.request) then return 'true' end
local stored = redis.call('HGET', prefix .. 'writers', input.address)
local etag
if stored then etag = cjson.decode(stored).etag end
if etag ~= input.etag then return 'false' end

if input.take then
  local seen = input.take
  local entry = readEntry(seen.key)
  local isPrintable = entry and isFree(entry) and not entry.node and not entry.toUser
  if not isPrintable then return 'false' end
  local isAsSeen = entry.class == seen.class and entry.form == seen.form and entry.copies == seen.copies
  if not isAsSeen then return 'false' end
  entry.active = true
  save(seen.key, entry)
  redis.call('ZREM', prefix .. 'expiry', seen.key)
end

local entry, job
if input.settle then entry, job = readEntryAndJob(input.settle.key) end
if job then
  entry.active = false
  if input.settle.printed and entry.disposition == 'D' then
    deleteEntry(entry, job)
  else
    if input.settle.printed and entry.disposition == 'K' then entry.disposition = 'L' end
    save(keyOf(entry), entry)
    offer(entry)
    announce('ALTERED', entry, job)
  end
  saveJob(job, true)
end

if input.writer then
  redis.call('HSET', prefix .. 'writers', input.address, cjson.encode(input.writer))
else
  redis.call('HDEL', prefix .. 'writers', input.address)
end
for _, notice in ipairs(input.notices or {}) do
  request('notices', { kind = 'writer', lines = notice.lines, action = notice.action })
end
if input.event then request('writer-events', input.event) end
if input.request then
  notify('writers')
  remember(input.request, true)
end
return 'true'
