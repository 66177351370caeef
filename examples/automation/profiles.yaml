# opsframe profile apply examples/automation/profiles.yaml
# opsframe user add PAYOPS --rights OPERATOR,SUBMIT --profile PAYDESK
profiles:
  - name: PAYDESK
    description: Operates the payroll, answers any job's prompts in BG and F2, and only looks at other queue entries
    signOnCommand: D S,S
    password: { daysMax: 90, attemptsMax: 5, lockMinutes: 15 }
    commands: { deny: [PEND, PRTY, ALLOC] }
    partitions: [BG, F1, F2]
    queues:
      - { job: PAY*, actions: [ALTER, EDIT] }
      - { queue: RDR, actions: DISPLAY }
    functions: [IMOD]
    libraries: [PAY*, IJSYSRS, $SIT]
    dataSets: [PAY.*]
