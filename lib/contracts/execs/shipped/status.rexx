/* $STATUS: the partitions and the open prompts in brief. */
pids = pidlist('B')
busy = pidlist('A')
say length(busy) / 2 'OF' length(pids) / 2 'PARTITIONS ARE BUSY'
do while busy <> ''
  parse var busy pid +2 busy
  name = jobname(pid)
  if rc = 0 then say pid left(name, 8) phase(pid)
end
say words(replid()) 'REPLIES ARE OUTSTANDING'
