/* $JOBACCT [partition]: what the job of each busy partition has used in the steps that have ended. */
arg wanted .
pids = pidlist('A')
if wanted <> '' then pids = left(wanted, 2)
if pids = '' then do
  say 'NO JOB IS RUNNING'
  exit 0
end

say 'ID JOBNAME  PHASE    JOB TIME PHASE    CPU SEC. I/O'
do while pids <> ''
  parse var pids pid +2 pids
  line = jobacct(pid)
  if rc = 8 then do
    say 'THERE IS NO PARTITION' pid'. MAP LISTS THEM'
    exit 4
  end
  if rc = 0 then say pid line
end
