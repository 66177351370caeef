-- Stores or deletes a secret, unless somebody has changed it since it was read.
-- Keys:   secret:<name>   a secret, with its sealed value
--         secrets         sorted set of names
--         secrets:used    hash: name -> when a job last used it
-- input:  request, actor, name, etag (as read; missing for a new secret), record (JSON text; missing to delete),
--         answer (JSON text), and for the audit: text and event
-- result: { answer }, or {} if it has changed

local earlier = recall(input.request)
if earlier then return earlier end

local key = 'secret:' .. input.name
local present = load(key)
if (present and present.etag) ~= input.etag then return '{}' end

if input.record then
  redis.call('SET', prefix .. key, input.record)
  redis.call('ZADD', prefix .. 'secrets', 0, input.name)
else
  redis.call('DEL', prefix .. key)
  redis.call('ZREM', prefix .. 'secrets', input.name)
  redis.call('HDEL', prefix .. 'secrets:used', input.name)
end
if input.text then auditChange(input.text, input.event) end
return remember(input.request, { answer = input.answer })
