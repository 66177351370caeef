-- Keeps an event for flows' business dates, and wakes their runs.
-- input:  request, answer, actor, signals: [{ key, date, event }], events
-- result: { answer }

local keptMs = 400 * 24 * 3600 * 1000

local earlier = recall(input.request)
if earlier then return earlier end

for _, signal in ipairs(input.signals) do
  local key = flowKey(signal.key, 'signal:' .. signal.date)
  redis.call('HSET', key, signal.event, input.actor)
  redis.call('PEXPIRE', key, keptMs)
  for _, id in ipairs(redis.call('SMEMBERS', flowKey(signal.key, 'active'))) do wakeRun(id) end
end
addRows('flow-events', input.events)
return remember(input.request, { answer = input.answer })
