-- Has requests looked at now, along with those that their classes have room for.
-- input:  keys, and optionally mark: { name, value }, a progress mark to store in the same step
-- result: true

for _, key in ipairs(input.keys) do wake(key) end
for name in pairs(input.classes) do admit(name) end
if input.mark then save('mark:' .. input.mark.name, input.mark.value) end
tellReplicas()
return 'true'
