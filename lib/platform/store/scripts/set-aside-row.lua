-- Moves a row that cannot be read out of its outbox, into the hash `outbox:<name>:set-aside`, by its id.
-- input:  name, id
-- result: whether this call moved it

local rows = prefix .. 'outbox:' .. input.name
local row = redis.call('XRANGE', rows, input.id, input.id)[1]
if not row then return 'false' end

redis.call('HSET', rows .. ':set-aside', input.id, row[2][2])
redis.call('XDEL', rows, input.id)
return 'true'
