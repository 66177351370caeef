-- Removes one of a user's API keys.
-- input:  request, actor, user, id
-- result: the key, or the fault 'no such key'

local earlier = recall(input.request)
if earlier then return earlier end

local key = load('key:' .. input.id)
if not (key and key.user == input.user) then return fault('no such key') end

redis.call('DEL', prefix .. 'key:' .. key.id)
redis.call('SREM', keysOf(key.user), key.id)
revoke('key ' .. key.id)
auditChange('REVOKED KEY ' .. key.id .. ' OF ' .. key.user, { type = 'KEY_REVOKED', user = key.user, keyId = key.id })
return remember(input.request, key)
