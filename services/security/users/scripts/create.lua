-- Makes a user.
-- input:  request, actor, user, onlyIfFirst (optional)
-- result: the user, or the fault 'exists' or 'no such profile'

local earlier = recall(input.request)
if earlier then return earlier end

if load('user:' .. input.user.name) then return fault('exists') end
if input.onlyIfFirst and redis.call('EXISTS', prefix .. 'users') == 1 then return fault('exists') end
if not hasProfile(input.user.profile) then return fault('no such profile') end

saveUser(input.user)
local name, profile = input.user.name, profileOf(input.user)
auditChange(
  'MADE USER ' .. name .. ' WITH (' .. input.user.rights .. ') AND PROFILE ' .. profile,
  { type = 'USER_CREATED', user = name, profile = profile }
)
return rememberUser(input.user)
