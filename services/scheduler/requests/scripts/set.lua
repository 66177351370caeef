-- Sets the state of a class, or the display level of a user.
-- input:  request, hash ('classes' or 'displays'), field, value
-- result: true

local earlier = recall(input.request)
if earlier then return earlier end

redis.call('HSET', prefix .. input.hash, input.field, input.value)
if input.hash == 'classes' then admit(input.field) end
tellReplicas()
return remember(input.request, true)
