-- Reads who holds a pool and who waits for it.
-- input:  name, countMax
-- result: { limit, owner, holderCount, waitingCount, holders, waiting }, with at most countMax numbers in each list; or null

local text = redis.call('HGET', prefix .. 'pools', input.name)
if not text then return 'null' end

local pool = cjson.decode(text)
local holders = redis.call('SRANDMEMBER', poolKey(input.name, 'holders'), input.countMax)
pool.holderCount = redis.call('SCARD', poolKey(input.name, 'holders'))
if #holders > 0 then pool.holders = holders end

local waiting = {}
pool.waitingCount = 0
for _, line in ipairs(redis.call('SMEMBERS', poolKey(input.name, 'lines'))) do
  local key = waitingKey(input.name, line)
  pool.waitingCount = pool.waitingCount + redis.call('ZCARD', key)
  for _, member in ipairs(redis.call('ZRANGE', key, 0, input.countMax - 1)) do
    if #waiting < input.countMax then waiting[#waiting + 1] = fromSortKey(member).number end
  end
end
if #waiting > 0 then pool.waiting = waiting end
return cjson.encode(pool)
