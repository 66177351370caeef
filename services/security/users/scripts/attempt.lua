-- Counts a wrong password, or forgets the count at a right one.
--   user:<name>:failures   the count; it expires, and a lock with it
-- input:  name, right, attemptsMax, lockMs
-- result: whether the password was locked already

local key = failuresOf(input.name)
local count = tonumber(redis.call('GET', key) or 0)
if count >= input.attemptsMax then return 'true' end

if not input.right then
  redis.call('SET', key, count + 1, 'PX', input.lockMs)
  if count + 1 == input.attemptsMax then
    local text = string.format('OFA03W THE PASSWORD OF %s IS LOCKED FOR %d MINUTES', input.name, input.lockMs / 60000)
    audit(text, true, { type = 'PASSWORD_LOCKED', user = input.name })
  end
elseif count > 0 then
  redis.call('DEL', key)
end
return 'false'
