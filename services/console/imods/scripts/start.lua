-- Lists an IMOD as running, with the task that reports it lost unless it is put off.
--   imods        hash: id -> { id, name, user, startedAt, clauses, cancelledBy }
--   imods:last   the last id
-- input:  request, imod (without its id), starter (a random text), task (its id and IMOD are filled in), lostAt
-- result: { id, starter }, of the first start for the request

local earlier = recall(input.request)
if earlier then return earlier end

local imod, task = input.imod, input.task
imod.id = redis.call('INCR', prefix .. 'imods:last')
task.id, task.work.imod = 'imod ' .. imod.id, imod.id
redis.call('HSET', prefix .. 'imods', imod.id, cjson.encode(imod))
addTask(task.id, cjson.encode(task), input.lostAt)
announceTasks()
return remember(input.request, { id = imod.id, starter = input.starter })
