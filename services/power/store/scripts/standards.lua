-- Changes the standard labels and permanent assignments: the hash `standards`, by `area/name`.
-- input:  request, clearedAreas, standards: [{ field, text }] (no text deletes), countMax
-- result: false if there would be too many

local earlier = recall(input.request)
if earlier then return earlier end

local key = prefix .. 'standards'
local cleared = {}
-- By field: its new text, or true if it stays as it is.
local kept = {}
for _, area in ipairs(input.clearedAreas) do cleared[area] = true end
local fields = redis.call('HKEYS', key)
for _, field in ipairs(fields) do
  local area = string.match(field, '^[^/]*')
  if not cleared[area] then kept[field] = true end
end
for _, standard in ipairs(input.standards) do kept[standard.field] = standard.text end

local count = 0
for _ in pairs(kept) do count = count + 1 end
if count > input.countMax then return 'false' end

for _, field in ipairs(fields) do
  if not kept[field] then redis.call('HDEL', key, field) end
end
for field, text in pairs(kept) do
  if text ~= true then redis.call('HSET', key, field, text) end
end
redis.call('INCR', key .. ':version')
return remember(input.request, true)
