/* A week's pay, with time and a half after 40 hours: overtime.rexx HOURS RATE */
parse arg hours rate .
if \datatype(hours, 'N') | \datatype(rate, 'N') then do
  say 'Give the hours and the hourly rate, as in: 46.5 18.25'
  exit 8
end
overtime = max(hours - 40, 0)
say 'Pay:' format((hours + overtime / 2) * rate, , 2)
