-- Takes failures off the open list, in a user's name. One that is off it already is left as it is.
-- input:  ids, actor, note
-- result: true

for _, id in ipairs(input.ids) do acknowledgeFailure(id, input.actor, input.note) end
return 'true'
