/* Recursion through PROCEDURE, and plain subroutines. */
total = fibonacci(27)
do n = 1 to 500000
  call accumulate n // 7
end
say total
exit

fibonacci: procedure
  parse arg n
  if n < 2 then return n
  return fibonacci(n - 1) + fibonacci(n - 2)

accumulate:
  total = total + arg(1)
  return
