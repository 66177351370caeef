files:
  - kind: MSG
    name: NIGHT
    description: What the night shift need not do by hand
    load: true
    actions:
      - { name: LABELS, message: ARE THE LABELS LOADED, job: LABELS, reply: GO }
      - { name: FAILED, message: { regex: "^EOJ .*CODE=00(08|1.)" }, highlight: true, hold: true }
      - { name: PAID, message: EOJ PAYROLL, notify: { user: ADMIN, text: The payroll has run. } }
      - { name: IDLE, message: 1Q34I, suppress: true }
  - kind: FILTER
    name: ENDS
    description: Good ends in green, and no starts
    entries:
      - SET ACT=SUP IF MES(1,1)=='1Q47I'
      - SET ACT=HLT(,GRE) IF MES(1,30)=='CODE=0000'
