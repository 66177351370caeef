-- Changes a user's rights or password.
-- input:  request, name, rights (optional), passwordHash (optional)
-- result: the user, or the fault 'missing' or 'last administrator'

local earlier = recall(input.request)
if earlier then return earlier end

local user = load('user:' .. input.name)
if not user then return fault('missing') end

local wasLast = isLastAdministrator(user)
user.rights = input.rights or user.rights
user.passwordHash = input.passwordHash or user.passwordHash
if wasLast and not isAdministrator(user) then return fault('last administrator') end

saveUser(user)
return rememberUser(user)
