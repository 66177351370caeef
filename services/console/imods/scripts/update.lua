-- Changes what is known of a running IMOD, or takes it off the list.
-- input:  id, and one of: clauses with lostAt, cancelledBy, ended (with a line to log, optional)
-- result: the IMOD, or null if it is not listed

local text = redis.call('HGET', prefix .. 'imods', input.id)
if not text then return 'null' end
if input.ended then
  redis.call('HDEL', prefix .. 'imods', input.id)
  removeTask('imod ' .. input.id)
  if input.line then outbox('lines', input.line) end
  return text
end

local imod = cjson.decode(text)
imod.clauses, imod.cancelledBy = input.clauses or imod.clauses, input.cancelledBy or imod.cancelledBy
redis.call('HSET', prefix .. 'imods', input.id, cjson.encode(imod))
if input.lostAt then redis.call('ZADD', dueKey, 'XX', input.lostAt, 'imod ' .. input.id) end
if input.cancelledBy then redis.call('PUBLISH', prefix .. 'changes', 'imods') end
return cjson.encode(imod)
