-- Reads the standards together with their version.
-- result: { version, texts }

local texts = redis.call('HVALS', prefix .. 'standards')
local result = { version = load('standards:version') or 0 }
if #texts > 0 then result.texts = texts end
return cjson.encode(result)
