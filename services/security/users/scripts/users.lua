-- The security service's keys, and the steps that its scripts share.
--   user:<name>        a user; `rights` is a comma list
--   user:<name>:keys   set of the ids of the user's API keys
--   users              sorted set of names
--   administrators     set of the names that have ADMIN
--   key:<id>           an API key, with the hash of its secret
-- A script that refuses returns { fault }.

local function fault(name)
  return cjson.encode({ fault = name })
end

local function isAdministrator(user)
  return string.find(',' .. user.rights .. ',', ',ADMIN,', 1, true) ~= nil
end

local function isLastAdministrator(user)
  return isAdministrator(user) and redis.call('SCARD', prefix .. 'administrators') == 1
end

local function saveUser(user)
  save('user:' .. user.name, user)
  redis.call('ZADD', prefix .. 'users', 0, user.name)
  redis.call(isAdministrator(user) and 'SADD' or 'SREM', prefix .. 'administrators', user.name)
end

-- Answers are kept for days, so they leave the password's hash out.
local function rememberUser(user)
  return remember(input.request, { name = user.name, rights = user.rights, createdAt = user.createdAt })
end

local function keysOf(name)
  return prefix .. 'user:' .. name .. ':keys'
end
