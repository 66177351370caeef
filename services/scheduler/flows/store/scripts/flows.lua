-- The keys of flows, and the steps that their scripts share. <key> is OWNER/name.
--   flows                    sorted set of the keys of the flows that are not deleted
--   flows-due                sorted set of keys, by the next slot
--   flow:<key>               hash: record, version, source, file (the parsed source as JSON), digest, latest (a run's id)
--   flow:<key>:runs          sorted set of run ids;  :ended  the same, of those that have ended
--   flow:<key>:dates         hash: a business date -> its latest run
--   flow:<key>:active        set of the runs that have their turn;  :queue  sorted set of those that wait for it
--   flow:<key>:waiters       set of other flows' runs that wait for one of its runs
--   flow:<key>:measures      list: what the tasks of its latest good runs took
--   flow:<key>:signal:<date> hash: an event -> who sent it; expires
--   flow-file:<digest>       hash: file, and how many runs use it
--   run:<id>                 hash: version, head, digest, state, date, and u:<unit> for each task and item that has a record
--   runs-due, runs-woken     sorted set of ids by when each needs looking at; set of those that need it now
--   run-number               the last run id
--   flow-files               hash: a wait's id -> the file that partitions look for
--   deliveries               sorted set of ids by the next try;  delivery-records  hash: id -> the notice and its destination
--   flow-engine              the replica that drives the runs; expires

local function flowKey(key, part)
  return prefix .. 'flow:' .. key .. (part and ':' .. part or '')
end

local function runKey(id)
  return prefix .. 'run:' .. id
end

local notified = {}
local function notify(topic)
  if notified[topic] then return end
  notified[topic] = true
  redis.call('PUBLISH', prefix .. 'changes', topic)
end

local function wakeRun(id)
  redis.call('SADD', prefix .. 'runs-woken', id)
  notify('flows')
end

local function wakeNextInQueue(key)
  local first = redis.call('ZRANGE', flowKey(key, 'queue'), 0, 0)[1]
  if first then wakeRun(first) end
end

-- Rows come as text, which Lua need not understand.
local function addRows(name, rows)
  for _, row in ipairs(rows) do redis.call('XADD', prefix .. 'outbox:' .. name, '*', 'row', row) end
end

local function releaseFile(digest)
  local key = prefix .. 'flow-file:' .. digest
  if redis.call('HINCRBY', key, 'runs', -1) <= 0 then redis.call('DEL', key) end
end

local function forgetRun(key, id)
  local run = redis.call('HMGET', runKey(id), 'digest', 'date')
  if run[1] then releaseFile(run[1]) end
  if run[2] and redis.call('HGET', flowKey(key, 'dates'), run[2]) == id then redis.call('HDEL', flowKey(key, 'dates'), run[2]) end
  redis.call('UNLINK', runKey(id))
  for _, index in ipairs({ flowKey(key, 'runs'), flowKey(key, 'ended'), prefix .. 'runs-due' }) do redis.call('ZREM', index, id) end
end
