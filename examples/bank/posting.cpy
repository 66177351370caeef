      * RULE: POSTING-DETAIL when IS-DETAIL
      * RULE: POSTING-TRAILER when IS-TRAILER
       01  POSTING.
           05  POSTING-KIND        PIC X.
               88  IS-DETAIL       VALUE 'D'.
               88  IS-TRAILER      VALUE 'T'.
           05  POSTING-DETAIL.
               10  POSTING-ACCOUNT PIC X(6).
               10  POSTING-NUMBER  PIC 9(8) COMP.
               10  POSTING-AMOUNT  PIC S9(7)V99 COMP-3.
           05  POSTING-TRAILER REDEFINES POSTING-DETAIL.
               10  TRAILER-COUNT   PIC 9(6).
               10  TRAILER-TOTAL   PIC S9(7)V99.
