-- What the console has yet to do.
--   tasks       hash: id -> the task, as JSON
--   tasks:due   sorted set of ids, by when each is due, or by when the claim of the replica doing it lapses

local tasksMax = 100000
local taskKey, dueKey = prefix .. 'tasks', prefix .. 'tasks:due'

-- Returns whether there was room.
local function addTask(id, text, dueAt)
  if redis.call('ZCARD', dueKey) >= tasksMax then return false end
  if redis.call('HSETNX', taskKey, id, text) == 1 then redis.call('ZADD', dueKey, dueAt, id) end
  return true
end

local function removeTask(id)
  redis.call('HDEL', taskKey, id)
  redis.call('ZREM', dueKey, id)
end

local function announceTasks()
  redis.call('PUBLISH', prefix .. 'changes', 'tasks')
end
