-- Sets aside a record that the service could not read.
-- input:  key, cause
-- result: true

setAside(input.key, input.cause)
return 'true'
