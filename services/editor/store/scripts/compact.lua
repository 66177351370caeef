-- Replaces a content's bytes by their delta from a newer content, which it then refers to. So no chain is a circle.
-- input:  content, by
-- bytes:  the deflated delta
-- result: whether it was done

local key, base = prefix .. 'content:' .. input.content, prefix .. 'content:' .. input.by
local function number(of, field) return tonumber(redis.call('HGET', of, field) or 0) end

if number(key, 'references') == 0 or number(base, 'references') == 0 then return 'false' end
if number(base, 'serial') <= number(key, 'serial') then return 'false' end
if redis.call('HSTRLEN', key, 'deflated') <= 2 * #ARGV[2] then return 'false' end

-- Made anew, so that Redis gives the small hash its compact form.
local references, serial, due = number(key, 'references'), number(key, 'serial'), number(key, 'due')
redis.call('DEL', key)
redis.call('HSET', key, 'references', references, 'serial', serial, 'due', due, 'base', input.by, 'delta', ARGV[2])
redis.call('HINCRBY', base, 'references', 1)
return 'true'
