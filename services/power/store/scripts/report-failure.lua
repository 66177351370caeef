-- Lists a failure of a scheduled request that no job stands for.
-- input:  request, owner, name, late, reason
-- result: true

local earlier = recall(input.request)
if earlier then return earlier end

addFailure({
  number = 0,
  name = input.name,
  owner = input.owner,
  class = 'A',
  returnCode = 0,
  late = input.late,
  reason = input.reason,
})
return remember(input.request, true)
