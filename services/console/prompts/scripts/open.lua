-- Opens a prompt under its partition's usual reply id, or else under the lowest free one.
--   prompts            hash: reply id -> the id of the open prompt that has it
--   prompt:<id>        { line, run, reply, operator }; an answered one expires
--   run:<run>          marks a run that is over; expires
--   run:<run>:prompts  set of the ids of the run's open prompts
--   withdrawn:<id>     marks a prompt that its run gave up on; expires
-- input:  line, run, reserved (reply ids that no prompt gets), firstFree, lastFree
-- result: the prompt, or 'withdrawn' or 'full'

local line = input.line
local known = load('prompt:' .. line.id)
if known then return cjson.encode(known) end
if redis.call('EXISTS', prefix .. 'run:' .. input.run, prefix .. 'withdrawn:' .. line.id) > 0 then
  return '"withdrawn"'
end

local function isFree(replyId)
  for _, reserved in ipairs(input.reserved) do
    if replyId == reserved then return false end
  end
  return replyId <= input.lastFree and redis.call('HEXISTS', prefix .. 'prompts', replyId) == 0
end

local candidate = input.firstFree
while not isFree(line.replyId) do
  if candidate > input.lastFree then return '"full"' end
  line.replyId, candidate = candidate, candidate + 1
end

local prompt = { line = line, run = input.run }
save('prompt:' .. line.id, prompt)
redis.call('HSET', prefix .. 'prompts', line.replyId, line.id)
redis.call('SADD', prefix .. 'run:' .. input.run .. ':prompts', line.id)
outbox('lines', line)
return cjson.encode(prompt)
