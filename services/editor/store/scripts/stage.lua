-- Stores a content that no member refers to yet. It is garbage unless commit.lua retains it in time.
-- input:  id, lifeMs, chunks (JSON text; optional)
-- bytes:  the deflated content (optional). With neither, it only marks the chunks that are about to be written.
-- result: true

local key = prefix .. 'content:' .. input.id
if redis.call('HEXISTS', key, 'references') == 1 then return 'true' end

redis.call('ZADD', prefix .. 'garbage', 'NX', sharedNow() + input.lifeMs, input.id)
if input.chunks then redis.call('HSET', key, 'chunks', input.chunks) end
if ARGV[2] then redis.call('HSET', key, 'deflated', ARGV[2], 'serial', redis.call('INCR', prefix .. 'serial')) end
return 'true'
