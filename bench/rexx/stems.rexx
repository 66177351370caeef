/* A sieve, and a tally by key. */
limit = 600000
prime. = 1
tally. = 0
do n = 2 to limit
  if \prime.n then iterate
  do multiple = n + n to limit by n
    prime.multiple = 0
  end
  key = 'END' || n // 1000
  tally.key = tally.key + 1
end
key = 'END7'
say tally.key
