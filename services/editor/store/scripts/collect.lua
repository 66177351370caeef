-- Deletes contents that are garbage, and releases the contents of which they were deltas.
-- input:  ids
-- result: true

for _, id in ipairs(input.ids) do
  local base = redis.call('HGET', prefix .. 'content:' .. id, 'base')
  redis.call('DEL', prefix .. 'content:' .. id)
  redis.call('ZREM', prefix .. 'garbage', id)
  if base and redis.call('HINCRBY', prefix .. 'content:' .. base, 'references', -1) == 0 then
    redis.call('ZADD', prefix .. 'garbage', redis.call('HGET', prefix .. 'content:' .. base, 'due') or 0, base)
  end
end
return 'true'
