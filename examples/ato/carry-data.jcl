// JOB CARRY
* Reads the requests in one session, and notes each in another.
// EXEC REXXBAT
/* REXX */
address ato
signal on error name failed
'ATO_INITIALIZE'
'ATO_SET_SESSION_PARAMETERS MODEL=4'
call signOn 'FROM', 'CLERK'
'ATO_SEND_KEY VMSCHED WHEN * (NEXT 2'
'ATO_SEND_AID ENTER'
'ATO_COPY_PS row.'

call signOn 'TO', 'CLERK'
'ATO_SEND_KEY BIMEDIT DEFINE PLAN;EDIT PLAN'
'ATO_SEND_AID ENTER'
do i = 3 to row.0 - 1
  if row.i = '' then iterate
  'ATO_SEND_KEY INSERT' "'"changestr("'", space(row.i), "''")"'"
  'ATO_SEND_AID ENTER'
end
'ATO_SEND_KEY FILE'
'ATO_SEND_AID ENTER'
'ATO_TERMINATE'
exit 0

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
