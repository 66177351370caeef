/* $STATUS: the partitions and the open prompts in brief. */
busy = pidlist('A')
say 'BUSY PARTITIONS:' length(busy) / 2
do while busy <> ''
  parse var busy pid +2 busy
  name = jobname(pid)
  if rc = 0 then say pid left(name, 8) phase(pid)
end
say 'OUTSTANDING REPLIES:' words(replid())
