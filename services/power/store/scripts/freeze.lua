-- Fixes which entries a request changes, so that a repeat changes no others.
-- input:  request, keys (a comma list of entry keys)
-- result: the keys that the request was first given

return recall(input.request) or remember(input.request, input.keys)
