-- Settles what a replica has done, and claims more for it.
-- input:  now, claimedUntil, count, done: [id], renewed: [id], added: [{ id, text, dueAt }]
-- result: { claimed: [text], nextAt }; either may be missing

for _, id in ipairs(input.done) do removeTask(id) end
for _, id in ipairs(input.renewed) do redis.call('ZADD', dueKey, 'XX', input.claimedUntil, id) end
for _, task in ipairs(input.added) do addTask(task.id, task.text, task.dueAt) end
if #input.added > 0 then announceTasks() end

local claimed = {}
for index, id in ipairs(redis.call('ZRANGEBYSCORE', dueKey, '-inf', input.now, 'LIMIT', 0, input.count)) do
  redis.call('ZADD', dueKey, input.claimedUntil, id)
  claimed[index] = redis.call('HGET', taskKey, id)
end
local first = redis.call('ZRANGE', dueKey, 0, 0, 'WITHSCORES')
return cjson.encode({ claimed = claimed[1] and claimed, nextAt = first[2] and tonumber(first[2]) })
