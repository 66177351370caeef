-- Sets a global variable: a field of the hash `globals`, as { value, owner }.
-- input:  request, name, value (empty deletes), user, isOperator, countMax
-- result: { oldValue }, { owner } if it is another's, or 'full'

local earlier = recall(input.request)
if earlier then return earlier end

local key = prefix .. 'globals'
local text = redis.call('HGET', key, input.name)
local old = text and cjson.decode(text) or { value = '', owner = input.user }
if old.owner ~= input.user and not input.isOperator then return cjson.encode({ owner = old.owner }) end
if not text and input.value ~= '' and redis.call('HLEN', key) >= input.countMax then return '"full"' end

if input.value == '' then
  redis.call('HDEL', key, input.name)
else
  redis.call('HSET', key, input.name, cjson.encode({ value = input.value, owner = old.owner }))
end
return remember(input.request, { oldValue = old.value })
