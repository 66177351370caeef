-- Removes a profile that no user has.
-- input:  request, actor, name
-- result: 'done', 'missing', or { user } for one who has it

local earlier = recall(input.request)
if earlier then return earlier end

if redis.call('HEXISTS', prefix .. 'profiles', input.name) == 0 then return '"missing"' end
local user = redis.call('SRANDMEMBER', usersOf(input.name))
if user then return cjson.encode({ user = user }) end

redis.call('HDEL', prefix .. 'profiles', input.name)
auditChange('DELETED PROFILE ' .. input.name, { type = 'PROFILE_DELETED', profile = input.name })
return remember(input.request, 'done')
