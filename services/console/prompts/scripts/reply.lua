-- Answers a prompt, and logs the masked reply. The reply itself is kept only until the job must have it.
-- input:  request, keptMs, answer (optional: { id, reply, operator, echo }; without it, only an earlier
--         answer is looked for)
-- result: whether this request answered the prompt

local earlier = recall(input.request)
if earlier then return earlier end

local answer = input.answer
local prompt = answer and load('prompt:' .. answer.id)
if not prompt or prompt.reply then return 'false' end

prompt.reply, prompt.operator = answer.reply, answer.operator
redis.call('SET', prefix .. 'prompt:' .. answer.id, cjson.encode(prompt), 'PX', input.keptMs)
redis.call('HDEL', prefix .. 'prompts', prompt.line.replyId)
redis.call('SREM', prefix .. 'run:' .. prompt.run .. ':prompts', answer.id)
outbox('lines', answer.echo)
redis.call('PUBLISH', prefix .. 'changes', 'prompt:' .. answer.id)
return remember(input.request, true)
