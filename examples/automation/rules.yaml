# Try it:  opsframe rules test examples/automation/rules.yaml --lines examples/automation/night.log
# Use it:  opsframe rules apply examples/automation/rules.yaml
files:
  - kind: MSG
    name: NIGHT
    load: true
    actions:
      - name: ABEND
        message: { text: 1S78I, scan: [1] }
        highlight: true
        hold: true
        route: 5
      - name: JOBS
        message: { regex: "^(// JOB|EOJ) " }
        route: 5
      - name: FORMS
        description: The forms are always ready at night
        message: // PAUSE ARE THE FORMS READY
        job: PAY*
        reply: GO
      - name: NEXT
        description: Releases the report of a good extract
        message: { regex: '^EOJ EXTR(?P<part>\d+) MAX.RETURN CODE=0000' }
        command: PRELEASE RDR,REPT${part}
      - name: LATE
        message: // JOB BACKUP
        expect: EOJ BACKUP
        within: 2h
        notify: { user: ADMIN, text: the backup has run for two hours }
      - name: GUESSING
        message: { regex: 'Failed password .* from (?P<address>\S+)' }
        partition: EXT
        occurrences: 3
        within: 1m
        key: ${address}
        command: MSGOP ${address} is guessing passwords on ${origin}

  - kind: FILTER
    name: QUIET
    entries:
      - SET ACT=SUP:END IF MES(1,1)=='1Q34I' OR MES(1,1)=='1Q47I'
      - SET V01 IF JOB==PAY*
      - SET ACT=HLT(,GRE,,HIG) IF V01 AND MES(1,1)=='EOJ'
