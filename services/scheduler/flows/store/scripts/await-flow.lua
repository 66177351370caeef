-- Looks whether a flow's latest run of a date has succeeded. If not, the waiter is woken at that flow's next success.
-- input:  key, date, waiter (a run's id)
-- result: the id of the run that has succeeded, or 0

local id = redis.call('HGET', flowKey(input.key, 'dates'), input.date)
if id and redis.call('HGET', runKey(id), 'state') == 'SUCCEEDED' then return id end
redis.call('SADD', flowKey(input.key, 'waiters'), input.waiter)
return '0'
