-- Pauses the site, or resumes it.
-- input:  request, actor, isPaused, untilAt (optional)
-- result: whether it was paused before

local earlier = recall(input.request)
if earlier then return earlier end

local wasPaused = isSitePaused()
if input.isPaused then
  save('pause', { actor = input.actor, at = input.now, untilAt = input.untilAt })
else
  redis.call('DEL', prefix .. 'pause')
end
if input.isPaused or wasPaused then
  request('notices', { kind = 'pause', actor = input.actor, isPaused = input.isPaused, untilAt = input.untilAt })
end
notify('partitions')
return remember(input.request, wasPaused)
