-- Hands a replica the requests that are due, and keeps the others off them for a while. This only saves
-- work: commit.lua is what keeps two replicas from both starting a slot.
-- input:  count, claimMs
-- result: { items: [[key, version, wakes, record]], nextAt (optional), seats: { class: free seats } }

local items = {}
for _, key in ipairs(redis.call('ZRANGEBYSCORE', prefix .. 'due', '-inf', input.now, 'LIMIT', 0, input.count)) do
  local item = redis.call('HMGET', itemOf(key), 'version', 'wakes', 'record')
  redis.call('ZADD', prefix .. 'due', input.now + input.claimMs, key)
  items[#items + 1] = string.format('["%s",%s,%s,%s]', key, item[1], item[2] or '0', item[3])
end

local seats = {}
for name in pairs(#items > 0 and input.classes or {}) do seats[name] = freeSeats(name) end

local nextAt = redis.call('ZRANGE', prefix .. 'due', 0, 0, 'WITHSCORES')[2]
return string.format('{"items":[%s],"seats":%s,"nextAt":%s}', table.concat(items, ','), cjson.encode(seats), nextAt or 'null')
