-- Changes a user. Whatever may take something away revokes their tokens.
-- input:  request, actor, name, and any of: rights, passwordHash with passwordSetAt, profile, revoked, etag
-- result: the user, or the fault 'missing', 'changed', 'no such profile' or 'last administrator'

local earlier = recall(input.request)
if earlier then return earlier end

local user = load('user:' .. input.name)
if not user then return fault('missing') end
-- The same text as etagOf in users.ts.
local etag = string.format('%.0f %s %s %s', user.createdAt, user.rights, profileOf(user), tostring(user.revoked == true))
if input.etag and input.etag ~= etag then return fault('changed') end
if not hasProfile(input.profile) then return fault('no such profile') end

local wasLast, ground, oldProfile = isLastAdministrator(user), groundOf(user), profileOf(user)
local narrows = input.revoked or (input.profile or oldProfile) ~= oldProfile
for right in string.gmatch(user.rights, '[^,]+') do
  narrows = narrows or not includes(input.rights or user.rights, right)
end
for _, field in ipairs({ 'rights', 'passwordHash', 'passwordSetAt', 'profile', 'revoked' }) do
  if input[field] ~= nil then user[field] = input[field] end
end
if wasLast and not isAdministrator(user) then return fault('last administrator') end

if narrows then
  revoke(ground)
  user.revision = (user.revision or 0) + 1
end
if input.passwordHash or input.revoked == false then redis.call('DEL', failuresOf(user.name)) end
redis.call('SREM', usersOf(oldProfile), user.name)
saveUser(user)

local function altered(text, profile)
  auditChange(text, { type = 'USER_ALTERED', user = user.name, profile = profile })
end

if input.rights then altered('SET THE RIGHTS OF ' .. user.name .. ' TO (' .. user.rights .. ')') end
if input.passwordHash then altered('CHANGED THE PASSWORD OF ' .. user.name) end
if input.profile then altered('GAVE ' .. user.name .. ' PROFILE ' .. input.profile, input.profile) end
if input.revoked ~= nil then altered((input.revoked and 'REVOKED ' or 'RESUMED ') .. user.name) end
return rememberUser(user)
