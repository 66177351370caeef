-- Audits that a job is given some secrets.
-- input:  user, names, job
-- result: true

for _, name in ipairs(input.names) do
  redis.call('HSET', prefix .. 'secrets:used', name, string.format('%d', sharedNow()))
  local text = 'OFA08I JOB ' .. input.job .. ' OF ' .. input.user .. ' USED SECRET ' .. name
  audit(text, false, { type = 'SECRET_USED', user = input.user, secret = name })
end
return 'true'
