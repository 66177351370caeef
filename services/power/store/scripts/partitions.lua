-- Stores operators' settings for partitions, or has the attached workers stop or go on taking jobs.
-- input:  request, updates: [{ field, settings }], shutDown (optional)
-- result: true

local earlier = recall(input.request)
if earlier then return earlier end

for _, update in ipairs(input.updates) do
  local settings = cjson.decode(redis.call('HGET', prefix .. 'partitions', update.field) or '{}')
  for name, value in pairs(update.settings) do settings[name] = value end
  redis.call('HSET', prefix .. 'partitions', update.field, cjson.encode(settings))
end

if input.shutDown ~= nil then
  for _, id in ipairs(redis.call('ZRANGE', prefix .. 'workers', 0, -1)) do
    local worker = readWorker(id)
    if worker then
      worker.shutDown = input.shutDown
      save(workerKey(id), worker)
    end
  end
end

notify('partitions')
return remember(input.request, true)
