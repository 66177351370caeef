-- Audits what changes nothing else.
-- input:  text, warning, event, once (optional: a key; the text is audited only if none with it was in the last hour)
-- result: true

if not input.once or redis.call('SET', prefix .. 'noted:' .. input.once, 1, 'NX', 'PX', hourMs) then
  audit(input.text, input.warning, input.event)
end
return 'true'
