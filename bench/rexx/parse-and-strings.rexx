/* Takes console lines apart, and lays them out again. */
count = 0
do n = 1 to 400000
  line = 'F2 0002 1Q47I JOB=PAY'n',CLASS=A  from  night desk'
  parse var line partition . id 'JOB=' name ',CLASS=' class rest
  report = left(name, 12) translate(space(rest)) right(id, 8, '.') reverse(partition)
  count = count + pos('DESK', report) + words(report) + length(strip(substr(report, 5, 20)))
end
say count
