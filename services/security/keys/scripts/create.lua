-- Adds an API key, after dropping the user's expired ones.
-- input:  request, actor, key, keysMax
-- result: the key, or the fault 'missing' (no such user) or 'too many keys'

local earlier = recall(input.request)
if earlier then return earlier end

local key = input.key
if not load('user:' .. key.user) then return fault('missing') end

for _, id in ipairs(redis.call('SMEMBERS', keysOf(key.user))) do
  local expiresAt = load('key:' .. id).expiresAt
  if expiresAt and expiresAt <= key.createdAt then
    redis.call('DEL', prefix .. 'key:' .. id)
    redis.call('SREM', keysOf(key.user), id)
  end
end
if redis.call('SCARD', keysOf(key.user)) >= input.keysMax then return fault('too many keys') end

save('key:' .. key.id, key)
redis.call('SADD', keysOf(key.user), key.id)
auditChange('MADE KEY ' .. key.id .. ' FOR ' .. key.user, { type = 'KEY_CREATED', user = key.user, keyId = key.id })
return remember(input.request, key)
