/* $SHUTDWN [seconds]: starts no more jobs, and waits for those that run, by default for five minutes. It cancels none. */
arg seconds .
if seconds = '' then seconds = 300
if \datatype(seconds, 'W') then do
  say 'GIVE THE NUMBER OF SECONDS TO WAIT'
  exit 8
end

address console 'PEND'
if rc <> 0 then do
  say 'PEND WAS REFUSED, SO JOBS STILL START. THE CONSOLE SHOWS WHY'
  exit rc
end

do seconds while pidlist('A') <> ''
  call wait 1
end
busy = pidlist('A')
if busy = '' then do
  say 'NO JOB IS RUNNING. IT IS SAFE TO STOP: opsframe down'
  exit 0
end

do while busy <> ''
  parse var busy pid +2 busy
  say pid 'STILL RUNS' jobname(pid)'. WAIT FOR IT, OR ENTER: CANCEL' pid
end
exit 4
