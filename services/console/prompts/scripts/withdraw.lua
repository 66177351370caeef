-- Closes the open prompts of a run, or one of them, and refuses those when they are asked later.
-- input:  run, keptMs, id (optional: the one prompt)
-- result: how many were open

local open = prefix .. 'run:' .. input.run .. ':prompts'
local count = 0

for _, id in ipairs(redis.call('SMEMBERS', open)) do
  if not input.id or id == input.id then
    redis.call('HDEL', prefix .. 'prompts', load('prompt:' .. id).line.replyId)
    redis.call('DEL', prefix .. 'prompt:' .. id)
    redis.call('SREM', open, id)
    redis.call('PUBLISH', prefix .. 'changes', 'prompt:' .. id)
    count = count + 1
  end
end

local mark = input.id and 'withdrawn:' .. input.id or 'run:' .. input.run
redis.call('SET', prefix .. mark, 1, 'PX', input.keptMs)
return cjson.encode(count)
