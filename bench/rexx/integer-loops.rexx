/* The longest Collatz chain below 20,000. */
numeric digits 12
longest = 0
do start = 1 to 20000
  n = start
  do steps = 0 while n > 1
    if n // 2 = 0 then n = n % 2
    else n = 3 * n + 1
  end
  if steps > longest then longest = steps
end
say longest
