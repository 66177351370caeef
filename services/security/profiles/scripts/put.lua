-- Stores profiles, all or none. A change revokes the tokens that carry the profile as it was.
--   profiles   hash: name -> { revision, text }; `text` is the profile as JSON
-- input:  request, actor, profiles: [{ name, text, etag }], countMax. An etag is the revision that was read, or '' for a new profile.
-- result: { etags }, { conflict: name }, 'full', or 'done' if there was nothing to store

local earlier = recall(input.request)
if earlier then return earlier end

local key = prefix .. 'profiles'
local count = redis.call('HLEN', key)
for _, profile in ipairs(input.profiles) do count = count + 1 - redis.call('HEXISTS', key, profile.name) end
if count > input.countMax then return '"full"' end

if #input.profiles == 0 then return '"done"' end

local function etagOf(name)
  local text = redis.call('HGET', key, name)
  if text then return string.format('%.0f', cjson.decode(text).revision) end
  -- The default profile exists before anybody has stored it.
  if name == 'PROFILE' then return '0' end
  return ''
end

for _, profile in ipairs(input.profiles) do
  if profile.etag and profile.etag ~= etagOf(profile.name) then return cjson.encode({ conflict = profile.name }) end
end

local etags = {}
for _, profile in ipairs(input.profiles) do
  local text = redis.call('HGET', key, profile.name)
  local old = text and cjson.decode(text) or { revision = 0 }
  if old.text ~= profile.text then
    local revision = math.max(old.revision + 1, sharedNow())
    redis.call('HSET', key, profile.name, cjson.encode({ revision = revision, text = profile.text }))
    revoke(string.format('profile %s %.0f', profile.name, old.revision))
    auditChange('STORED PROFILE ' .. profile.name, { type = 'PROFILE_STORED', profile = profile.name })
  end
  etags[profile.name] = etagOf(profile.name)
end
return remember(input.request, { etags = etags })
