-- Closes the open prompts of a run, and refuses any that it asks later.
-- input:  run, keptMs
-- result: how many were open

local open = prefix .. 'run:' .. input.run .. ':prompts'
local ids = redis.call('SMEMBERS', open)

for _, id in ipairs(ids) do
  redis.call('HDEL', prefix .. 'prompts', load('prompt:' .. id).line.replyId)
  redis.call('DEL', prefix .. 'prompt:' .. id)
  redis.call('PUBLISH', prefix .. 'changes', 'prompt:' .. id)
end

redis.call('DEL', open)
redis.call('SET', prefix .. 'run:' .. input.run, 1, 'PX', input.keptMs)
return cjson.encode(#ids)
