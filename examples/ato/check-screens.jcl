// JOB SCREENS
* Checks that panels still show what they should. Ends with 8 if not.
// EXEC REXXBAT
/* REXX */
address ato
signal on error name failed
'ATO_INITIALIZE'
call signOn 'A', 'CLERK'

wrong = 0
call check 'VMSCHED', 1, 2, 'VM:SCHEDULE  NOVICE USER MAIN MENU'
call check 'BIMEDIT', 1, 2, 'BIM-EDIT'
call check 'CANZLOG', 24, 22, 'PF4=Filter'
'ATO_TERMINATE'
say wrong 'screens differ'
exit 8 * (wrong > 0)

check:
  parse arg command, row, column, expected
  'ATO_SEND_KEY' command
  'ATO_SEND_AID ENTER'
  'ATO_COPY_PS_TO_STRING found' row column length(expected)
  if found \== expected then do
    say command 'shows "'found'" in place of "'expected'"'
    wrong = wrong + 1
  end
  'ATO_SEND_AID PF3'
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
