flow: bank-night
params: { credit: "0250", debt: "1175" }
tasks:
  post:
    description: Sorts the day's postings and posts them. Return code 4 means that some were rejected.
    maxrc: 4
    deck: |
      // JOB BANKPOST
      // LIBDEF PHASE,SEARCH=BANK.NIGHT
      // DLBL SORTIN1,'BANK.POSTINGS'
      // DLBL SORTOUT,'BANK.POSTINGS.SORTED',0
      // EXEC SORT
       SORT FIELDS=(1,7,CH,A,8,4,BI,A)
      /*
      // DLBL SORTED,'BANK.POSTINGS.SORTED'
      // DLBL ACCTS,'BANK.ACCOUNTS',,VSAM
      // EXEC POST
      /&
  interest:
    after: [post]
    env: { CREDIT: "${params.credit}", DEBT: "${params.debt}" }
    deck: |
      // JOB BANKINT
      // LIBDEF PHASE,SEARCH=BANK.NIGHT
      // DLBL ACCTS,'BANK.ACCOUNTS',,VSAM
      // EXEC INTEREST,PARM='&CREDIT,&DEBT'
      /&
  report:
    after: [interest]
    deck: |
      // JOB BANKREP
      // LIBDEF PHASE,SEARCH=BANK.NIGHT
      // DLBL ACCTS,'BANK.ACCOUNTS',,VSAM
      // EXEC BRANCHES
      /&
