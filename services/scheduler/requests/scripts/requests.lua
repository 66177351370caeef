-- The scheduler's keys, and the steps that its scripts share. <key> is OWNER:NAME.
--   item:<key>          hash: record (JSON that only the service reads), deck, version, wakes, and what
--                       the request was last indexed under: after, class
--   names               sorted set of keys
--   due                 sorted set of keys, by when each needs looking at
--   dependents:<key>    set of the keys that run AFTER it
--   history:<id>        list of runs, newest first
--   class:<c>:running   set of keys;  class:<c>:waiting  sorted set of keys, by since when
--   classes             hash: class -> whether an operator started it
--   displays            hash: user -> level
-- Every script's input has `now`, and `classes`: the site's { limit, started } by name.

local function itemOf(key)
  return prefix .. 'item:' .. key
end

local soonest

local function setDue(key, time)
  redis.call('ZADD', prefix .. 'due', time, key)
  soonest = math.min(soonest or time, time)
end

-- Has a request looked at now. The count tells a replica that is working on it that it must look again.
local function wake(key)
  if redis.call('EXISTS', itemOf(key)) == 0 then return end
  redis.call('HINCRBY', itemOf(key), 'wakes', 1)
  setDue(key, input.now)
end

local function freeSeats(name)
  local class = input.classes[name]
  if not class then return 0 end
  local state = redis.call('HGET', prefix .. 'classes', name)
  if state == 'stopped' or (not state and not class.started) then return 0 end
  return math.max(class.limit - redis.call('SCARD', prefix .. 'class:' .. name .. ':running'), 0)
end

-- Wakes as many of a class's waiting requests as it has room for.
local function admit(name)
  local seats = freeSeats(name)
  if seats == 0 then return end
  for _, key in ipairs(redis.call('ZRANGE', prefix .. 'class:' .. name .. ':waiting', 0, seats - 1)) do wake(key) end
end

-- Call last. Replicas sleep until the first request is due, and for a second at most.
local function tellReplicas()
  if soonest and soonest < input.now + 2000 then redis.call('PUBLISH', prefix .. 'changes', 'due') end
end
