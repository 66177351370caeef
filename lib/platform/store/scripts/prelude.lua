-- Stands before every script.
--   KEYS[1]  the service's prefix, `{name}:`. Every key shares its hash tag, so scripts build their own.
--   ARGV[1]  the input, as JSON: `input` below.
--   ARGV[2]  bytes, where a script takes them.
-- A script returns one JSON value. It may run twice for one call, and a failure keeps its earlier
-- writes: so it checks first, then writes, and does nothing new on a repeat.

local prefix = KEYS[1]
local input = cjson.decode(ARGV[1])
local requestLifeMs = 7 * 24 * 3600 * 1000

local function load(key)
  local text = redis.call('GET', prefix .. key)
  return text and cjson.decode(text) or nil
end

local function save(key, value)
  redis.call('SET', prefix .. key, cjson.encode(value))
end

-- The first answer to a request, as JSON text, or false. `key` comes from `requestKey`.
local function recall(key)
  return redis.call('GET', prefix .. key)
end

-- Keeps the answer to a request, and returns it as JSON text.
local function remember(key, answer)
  local text = cjson.encode(answer)
  redis.call('SET', prefix .. key, text, 'PX', requestLifeMs)
  return text
end

-- Adds a row for the relay of that name to deliver.
local function outbox(name, row)
  redis.call('XADD', prefix .. 'outbox:' .. name, '*', 'row', cjson.encode(row))
end

-- Redis's clock, for times that replicas must agree on.
local function sharedNow()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
