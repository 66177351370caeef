       01  ACCOUNT.
           05  ACCOUNT-ID          PIC X(6).
           05  ACCOUNT-BRANCH      PIC X(3).
           05  ACCOUNT-NAME        PIC X(20).
           05  ACCOUNT-BALANCE     PIC S9(9)V99 COMP-3.
      *   A withdrawal may not take the balance below this.
           05  ACCOUNT-FLOOR       PIC S9(7)V99.
           05  ACCOUNT-POSTINGS    PIC S9(4) COMP.
           05  ACCOUNT-POSTED-ON   PIC 9(8) COMP-3.
           05  ACCOUNT-INTEREST-ON PIC 9(8) COMP-3.
