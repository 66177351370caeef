-- Marks a node's next entry as being sent. From here on it cannot be altered, since the node may have it.
-- An entry that was being sent goes first, so that no doubt is left standing.
-- input:  node
-- result: the entry, or null

local line = prefix .. 'transmit:' .. input.node
local marker = line .. ':sending'

local markedKey = redis.call('GET', marker)
local marked = markedKey and readEntryAndJob(markedKey)
if marked and marked.sending then return cjson.encode(marked) end

while true do
  local first = redis.call('ZRANGE', line, 0, 0)[1]
  if not first then return 'null' end

  local place = fromSortKey(first)
  local entry = readEntryAndJob(entryKey(place.queue, place.number, place.segment))
  if entry then
    entry.active = true
    entry.sending = true
    entry.transmissions = (entry.transmissions or 0) + 1
    save(keyOf(entry), entry)
    redis.call('SET', marker, keyOf(entry))
    return cjson.encode(entry)
  end
  -- An entry that cannot be read leaves the line, so that those behind it can go.
  redis.call('ZREM', line, first)
end
