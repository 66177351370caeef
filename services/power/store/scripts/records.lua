-- Reads the spool's records. ../records.ts gives the shape of each, and ../keys.ts lists the keys.
-- Every script's input has `now`, the time for records and events, and the site's `spoolBytesMax`.
-- `requiredFields` and the sort key's functions come from ../scripts.ts.

local function digits(number)
  return string.format('%d', number)
end

local function jobKey(number)
  return 'job:' .. digits(number)
end

local function entryKey(queue, number, segment)
  return 'entry:' .. queue .. ':' .. digits(number) .. ':' .. segment
end

local function keyOf(entry)
  return entryKey(entry.queue, entry.number, entry.segment)
end

local function workerKey(id)
  return 'worker:' .. id
end

-- Wakes the replicas; ../store.ts lists the topics. Each topic goes out once for a script.
local notified = {}
local function notify(topic)
  if notified[topic] then return end
  notified[topic] = true
  redis.call('PUBLISH', prefix .. 'changes', topic)
end

-- Adds to an outbox of the same name as its topic: `notices` for the console, `tasks` for the spool itself.
local function request(name, row)
  row.at = input.now
  outbox(name, row)
  notify(name)
end

-- Lists a record as unreadable, and tells the console the first time. The record itself stays, for repair.
local function setAside(key, cause)
  local isNew = redis.call('HSETNX', prefix .. 'set-aside', key, cause) == 1
  if isNew then request('notices', { kind = 'unreadable', key = key, cause = cause }) end
end

-- Returns nil for a record that is missing. One that cannot be read is set aside, and counts as missing.
local function read(key, fields)
  local text = redis.pcall('GET', prefix .. key)
  if not text then return nil end

  local isJson, record = pcall(cjson.decode, text)
  if not isJson or type(record) ~= 'table' then return setAside(key, 'it is not a JSON object') end
  for name, expected in pairs(fields) do
    if type(record[name]) ~= expected then return setAside(key, name .. ' is not a ' .. expected) end
  end
  return record
end

local function readJob(number)
  return read(jobKey(number), requiredFields.job)
end

local function readEntry(key)
  return read(key, requiredFields.entry)
end

local function readWorker(id)
  return read(workerKey(id), requiredFields.worker)
end

-- Returns an entry and its job, or nothing unless both can be read.
local function readEntryAndJob(key)
  local entry = readEntry(key)
  local job = entry and readJob(entry.number)
  if job then return entry, job end
  return nil, nil
end
