-- Takes, renews or ends the lease on a terminal.
-- input:  key, holder, lifeMs (0 to end it)
-- result: false if another holds it

local key = prefix .. input.key
local holder = redis.call('GET', key)
if holder and holder ~= input.holder then return 'false' end

if input.lifeMs > 0 then
  redis.call('SET', key, input.holder, 'PX', input.lifeMs)
else
  redis.call('DEL', key)
end
return 'true'
