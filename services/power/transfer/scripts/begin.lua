-- Marks a node's next entry as being sent. From here on it cannot be altered, since the node may have it.
-- An entry that was being sent goes first, so that no doubt is left standing.
-- input:  node
-- result: the entry, or null

local marker = prefix .. 'transmit:' .. input.node .. ':sending'
local key = redis.call('GET', marker)
local entry = key and load(key)
if entry and entry.sending then return cjson.encode(entry) end

local first = redis.call('ZRANGE', prefix .. 'transmit:' .. input.node, 0, 0)[1]
if not first then return 'null' end

entry = load(entryKey(string.sub(first, 24), tonumber(string.sub(first, 3, 17)), tonumber(string.sub(first, 18, 23))))
entry.active, entry.sending, entry.transmissions = true, true, (entry.transmissions or 0) + 1
save(keyOf(entry), entry)
redis.call('SET', marker, keyOf(entry))
return cjson.encode(entry)
