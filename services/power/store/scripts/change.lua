-- Alters, holds, releases or deletes one batch of entries.
-- input:  request, actor (missing when the spool itself acts), keys, change: { kind, attributes }, explicit (whether X may be released)
-- result: { changed, active, interrupted }

local earlier = recall(input.request)
if earlier then return earlier end

local change = input.change
local summary = { changed = 0, active = 0, interrupted = 0 }

-- The new values, or nil if the entry has nothing to change.
local function attributesFor(entry)
  if change.kind == 'alter' then return change.attributes end
  local disposition
  if change.kind == 'hold' then
    disposition = heldDisposition[entry.disposition]
  else
    disposition = releasedDisposition[entry.disposition] or entry.formerDisposition
  end
  return disposition and { disposition = disposition }
end

local function alter(entry, job, attributes)
  unindex(entry)
  for name, value in pairs(attributes) do
    -- An empty value removes an attribute, but every entry has a USER text.
    local removes = value == '' and name ~= 'user'
    if name == 'clearDue' then
      entry.due, entry.dueAt = nil, nil
    elseif removes then
      entry[name] = nil
    else
      entry[name] = value
    end
  end
  if attributes.disposition then entry.formerDisposition = nil end
  index(entry)
  save(keyOf(entry), entry)

  if entry.queue == 'RDR' then reflect(job, entry) else share(job, entry) end
  announce('ALTERED', entry, job, { actor = input.actor })
end

-- Returns the field of the summary that the entry counts in, if any.
local function apply(entry, job)
  -- Whether a node has an entry may stay in doubt for ever, so one that is being sent can still be deleted.
  local deletesWhileSending = entry.sending and change.kind == 'delete'
  if entry.active and not deletesWhileSending then return 'active' end

  if change.kind == 'delete' then
    if entry.queue == 'RDR' and job.run > 0 then job.state = 'ENDED' end
    deleteEntry(entry, job, input.actor)
    notify('ended:' .. digits(job.number))
  else
    local attributes = attributesFor(entry)
    if not attributes then return nil end
    local freesInterrupted = entry.disposition == 'X' and attributes.disposition
    if freesInterrupted and not input.explicit then return 'interrupted' end
    alter(entry, job, attributes)
  end
  saveJob(job, not input.actor)
  return 'changed'
end

for _, key in ipairs(input.keys) do
  local entry, job = readEntryAndJob(key)
  local counted = job and apply(entry, job)
  if counted then summary[counted] = summary[counted] + 1 end
end

return remember(input.request, summary)
