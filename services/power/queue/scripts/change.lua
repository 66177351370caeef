-- Alters, holds, releases or deletes one batch of entries.
-- input:  request, actor (missing when the spool itself acts), keys, change: { kind, attributes }, explicit (whether X may be released)
-- result: { changed, active, interrupted }

local earlier = recall(input.request)
if earlier then return earlier end

local change = input.change
local held = { D = 'H', K = 'L' }
local released = { H = 'D', L = 'K' }
local summary = { changed = 0, active = 0, interrupted = 0 }

-- The new values, or nil if the entry has nothing to change.
local function attributesFor(entry)
  if change.kind == 'alter' then return change.attributes end
  local disposition
  if change.kind == 'hold' then
    disposition = held[entry.disposition]
  else
    disposition = released[entry.disposition] or entry.formerDisposition
  end
  return disposition and { disposition = disposition }
end

local function alter(entry, job, attributes)
  unindex(entry)
  -- An empty value removes one of these.
  for name, value in pairs(attributes) do entry[name] = (value ~= '' or name == 'user') and value or nil end
  if attributes.disposition then entry.formerDisposition = nil end
  if attributes.clearDue then entry.due, entry.dueAt, entry.clearDue = nil, nil, nil end
  index(entry)
  save(keyOf(entry), entry)

  if entry.queue == 'RDR' then reflect(job, entry) else share(job, entry) end
  announce('ALTERED', entry, job, { actor = input.actor })
end

-- Returns the field of the summary that the entry counts in, if any.
local function apply(entry)
  -- Whether a node has an entry may stay in doubt for ever, so one that is being sent can still be deleted.
  if entry.active and not (entry.sending and change.kind == 'delete') then return 'active' end
  local job = load(jobKey(entry.number))

  if change.kind == 'delete' then
    if entry.queue == 'RDR' and job.run > 0 then job.state = 'ENDED' end
    deleteEntry(entry, job, input.actor)
    notify('ended:' .. digits(job.number))
  else
    local attributes = attributesFor(entry)
    if not attributes then return nil end
    if entry.disposition == 'X' and attributes.disposition and not input.explicit then return 'interrupted' end
    alter(entry, job, attributes)
  end
  saveJob(job, not input.actor)
  return 'changed'
end

for _, key in ipairs(input.keys) do
  local entry = load(key)
  local counted = entry and apply(entry)
  if counted then summary[counted] = summary[counted] + 1 end
end

return remember(input.request, summary)
