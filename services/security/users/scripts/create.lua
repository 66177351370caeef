-- Makes a user.
-- input:  request, user, onlyIfFirst (optional)
-- result: the user, or the fault 'exists'

local earlier = recall(input.request)
if earlier then return earlier end

if load('user:' .. input.user.name) then return fault('exists') end
if input.onlyIfFirst and redis.call('EXISTS', prefix .. 'users') == 1 then return fault('exists') end

saveUser(input.user)
return rememberUser(input.user)
