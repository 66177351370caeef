-- Reads the standards together with their version.
-- result: { version, texts }

local texts = redis.call('HVALS', prefix .. 'standards')
return cjson.encode({ version = load('standards:version') or 0, texts = #texts > 0 and texts or nil })
