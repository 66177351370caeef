-- Replaces the key `leases`, if it is still the one that was read.
-- input:  version: that of the record read, text: the new record
-- result: whether it did

if (load('leases') or { version = 0 }).version ~= input.version then return 'false' end
redis.call('SET', prefix .. 'leases', input.text)
return 'true'
