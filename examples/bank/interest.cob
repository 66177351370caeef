       IDENTIFICATION DIVISION.
       PROGRAM-ID. INTEREST.
      * Gives each account its interest up to the job's date. The PARM
      * has the yearly rates for credit and for debt, in hundredths of
      * a percent, as 0250,1175.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT ACCOUNTS ASSIGN TO ACCTS
               ORGANIZATION INDEXED RECORD KEY ACCOUNT-ID.
       DATA DIVISION.
       FILE SECTION.
       FD  ACCOUNTS.
           COPY ACCOUNT.
       WORKING-STORAGE SECTION.
       01  TODAY           PIC 9(8).
       01  RATE            PIC 99V99.
       01  DAY-COUNT       PIC S9(9) COMP.
       01  EARNED          PIC S9(9)V99 COMP-3.
       01  FILE-STATE      PIC X VALUE SPACE.
           88  ALL-READ    VALUE 'E'.
       LINKAGE SECTION.
       01  PARM.
           05  PARM-LENGTH PIC S9(4) COMP.
           05  CREDIT-RATE PIC 99V99.
           05  FILLER      PIC X.
           05  DEBT-RATE   PIC 99V99.
       PROCEDURE DIVISION USING PARM.
           IF PARM-LENGTH NOT = 9 OR CREDIT-RATE NOT NUMERIC
                   OR DEBT-RATE NOT NUMERIC
               DISPLAY 'GIVE THE RATES AS 0250,1175'
               MOVE 16 TO RETURN-CODE
               GOBACK.
           ACCEPT TODAY FROM DATE YYYYMMDD.
           OPEN I-O ACCOUNTS.
           PERFORM UNTIL ALL-READ
               READ ACCOUNTS
                   AT END SET ALL-READ TO TRUE
                   NOT AT END PERFORM ADD-INTEREST
               END-READ
           END-PERFORM.
           CLOSE ACCOUNTS.
           GOBACK.

       ADD-INTEREST.
           COMPUTE DAY-COUNT = FUNCTION INTEGER-OF-DATE (TODAY)
               - FUNCTION INTEGER-OF-DATE (ACCOUNT-INTEREST-ON).
           IF ACCOUNT-BALANCE < 0
               MOVE DEBT-RATE TO RATE
           ELSE
               MOVE CREDIT-RATE TO RATE.
           IF DAY-COUNT > 0
               CALL 'ACCRUE' USING ACCOUNT-BALANCE RATE DAY-COUNT EARNED
               ADD EARNED TO ACCOUNT-BALANCE
               MOVE TODAY TO ACCOUNT-INTEREST-ON
               REWRITE ACCOUNT.
