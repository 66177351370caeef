-- Adds an error to the list `recorder`, and drops the oldest past its limit.
-- input:  request, error: {at, address, text}, errorsMax
-- result: true

if recall(input.request) then return 'true' end
redis.call('RPUSH', prefix .. 'recorder', cjson.encode(input.error))
redis.call('LTRIM', prefix .. 'recorder', -input.errorsMax, -1)
return remember(input.request, true)
