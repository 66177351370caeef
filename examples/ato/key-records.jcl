// JOB KEYIN
* Keys each record of ATO.REQUESTS into the SCHEDULE screen.
// EXEC REXXBAT
/* REXX */
address ato
signal on error name failed
'ATO_INITIALIZE'
call signOn 'A', 'CLERK'
call enter 'VMSCHED'

address vse 'EXECIO * DISKR ATO.REQUESTS (STEM record. FINIS'
refused = 0
do i = 1 to record.0
  parse var record.i name time command
  call enter 'SCHEDULE'
  'ATO_COPY_STRING_TO_PS 3 25' name
  'ATO_COPY_STRING_TO_PS 4 25' command
  'ATO_COPY_STRING_TO_PS 6 25' time
  'ATO_COPY_STRING_TO_PS 8 25 D'
  'ATO_SEND_AID PF12'
  'ATO_COPY_PS_TO_STRING answer 22 1 160'
  if pos('is scheduled', answer) > 0 then iterate
  say 'REFUSED' name':' space(answer)
  refused = refused + 1
  'ATO_SEND_AID PF3'
end
'ATO_TERMINATE'
exit 4 * (refused > 0)

enter:
  'ATO_SEND_KEY' arg(1)
  'ATO_SEND_AID ENTER'
  return

signOn: procedure expose ato_message
  parse arg session, user
  'ATO_CONNECT_PS' session 'SELF'
  'ATO_SEND_KEY' user || '@n'
  'ATO_SEND_SECRET' user
  'ATO_SEND_AID ENTER'
  'ATO_WAIT 10 MAIN MENU'
  return

failed:
  say 'Line' sigl 'failed with' rc':' ato_message
  exit 12
/*
/&
