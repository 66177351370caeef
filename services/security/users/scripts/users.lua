-- The security service's keys, and the steps that its scripts share.
--   user:<name>        a user; `rights` is a comma list
--   user:<name>:keys   set of the ids of the user's API keys
--   users              sorted set of names
--   administrators     set of the names that have ADMIN themselves, and are not revoked
--   profile:<name>:users  set of the names that have the profile
--   revoked            sorted set of the grounds of revoked tokens, by when the last such token has expired
--   key:<id>           an API key, with the hash of its secret
-- A script that refuses returns { fault }.

local hourMs = 3600 * 1000
-- While the console or NATS is away, a flood of refusals must not fill Redis.
local warningsWaitingMax = 100000

local function fault(name)
  return cjson.encode({ fault = name })
end

local function hasRoom(name)
  return redis.call('XLEN', prefix .. 'outbox:' .. name) < warningsWaitingMax
end

-- `event` has the facts of audit/events.ts.
local function audit(text, warning, event)
  event.at, event.text = sharedNow(), text
  if not warning or hasRoom('audit') then outbox('audit', { at = event.at, text = text, warning = warning }) end
  if event.actor or hasRoom('events') then outbox('events', event) end
  redis.call('PUBLISH', prefix .. 'changes', 'audit')
end

local function auditChange(text, event)
  event.actor = input.actor
  audit('OFA05I ' .. input.actor .. ' ' .. text, false, event)
end

-- No token lives for more than an hour. The second is for clocks that differ.
local function revoke(ground)
  local now = sharedNow()
  redis.call('ZREMRANGEBYSCORE', prefix .. 'revoked', '-inf', now)
  redis.call('ZADD', prefix .. 'revoked', now + 2 * hourMs, ground)
  redis.call('PUBLISH', prefix .. 'changes', 'revoked')
end

local function groundOf(user)
  return string.format('user %s %.0f %d', user.name, user.createdAt, user.revision or 0)
end

local function profileOf(user)
  return user.profile or 'PROFILE'
end

local function hasProfile(name)
  return not name or name == 'PROFILE' or redis.call('HEXISTS', prefix .. 'profiles', name) == 1
end

local function usersOf(profile)
  return prefix .. 'profile:' .. profile .. ':users'
end

local function failuresOf(name)
  return prefix .. 'user:' .. name .. ':failures'
end

local function includes(rights, right)
  return string.find(',' .. rights .. ',', ',' .. right .. ',', 1, true) ~= nil
end

local function isAdministrator(user)
  return includes(user.rights, 'ADMIN') and not user.revoked
end

local function isLastAdministrator(user)
  return isAdministrator(user) and redis.call('SCARD', prefix .. 'administrators') == 1
end

local function saveUser(user)
  save('user:' .. user.name, user)
  redis.call('ZADD', prefix .. 'users', 0, user.name)
  redis.call('SADD', usersOf(profileOf(user)), user.name)
  redis.call(isAdministrator(user) and 'SADD' or 'SREM', prefix .. 'administrators', user.name)
end

-- Answers are kept for days, so they leave the password's hash out.
local function rememberUser(user)
  user.passwordHash = nil
  return remember(input.request, user)
end

local function keysOf(name)
  return prefix .. 'user:' .. name .. ':keys'
end
