-- Removes a user and their keys.
-- input:  request, actor, name
-- result: the user, or the fault 'missing' or 'last administrator'

local earlier = recall(input.request)
if earlier then return earlier end

local user = load('user:' .. input.name)
if not user then return fault('missing') end
if isLastAdministrator(user) then return fault('last administrator') end

for _, id in ipairs(redis.call('SMEMBERS', keysOf(user.name))) do redis.call('DEL', prefix .. 'key:' .. id) end
redis.call('DEL', prefix .. 'user:' .. user.name, keysOf(user.name), failuresOf(user.name))
redis.call('SREM', usersOf(profileOf(user)), user.name)
redis.call('ZREM', prefix .. 'users', user.name)
redis.call('SREM', prefix .. 'administrators', user.name)
revoke(groundOf(user))
auditChange('DELETED USER ' .. user.name, { type = 'USER_DELETED', user = user.name })
return rememberUser(user)
