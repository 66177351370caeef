-- Adds an operator's line to a running job.
-- input:  request, text, messagesMax, number (optional: without it, only an earlier answer is looked for)
-- result: 'sent', 'not running' or 'full'

local earlier = recall(input.request)
if earlier then return earlier end

local job = input.number and readJob(input.number)
if not (job and job.lease) then return '"not running"' end

local messages = job.lease.messages or {}
if #messages >= input.messagesMax then return '"full"' end
messages[#messages + 1] = input.text
job.lease.messages = messages
saveJob(job)
notify('cancel:' .. job.lease.worker)
return remember(input.request, 'sent')
