       IDENTIFICATION DIVISION.
       PROGRAM-ID. POST.
      * Posts the day's sorted postings to the accounts, and ends with
      * 4 if it has rejected any. An abend leaves the accounts as they
      * were, so the trailer can be checked last.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT POSTINGS ASSIGN TO SORTED.
           SELECT ACCOUNTS ASSIGN TO ACCTS
               ORGANIZATION INDEXED ACCESS RANDOM RECORD KEY ACCOUNT-ID.
       DATA DIVISION.
       FILE SECTION.
       FD  POSTINGS.
           COPY POSTING.
       FD  ACCOUNTS.
           COPY ACCOUNT.
       WORKING-STORAGE SECTION.
       01  TODAY           PIC 9(8).
       01  LAST-ACCOUNT    PIC X(6) VALUE SPACES.
       01  SEEN-COUNT      PIC 9(6) VALUE 0.
       01  SEEN-TOTAL      PIC S9(7)V99 COMP-3 VALUE 0.
       01  REASON          PIC X(20).
       01  ABEND-CODE      PIC S9(9) COMP VALUE 100.
       PROCEDURE DIVISION.
           ACCEPT TODAY FROM DATE YYYYMMDD.
           OPEN INPUT POSTINGS.
           OPEN I-O ACCOUNTS.
           PERFORM READ-POSTING.
           PERFORM UNTIL IS-TRAILER
               ADD 1 TO SEEN-COUNT
               ADD POSTING-AMOUNT TO SEEN-TOTAL
               MOVE POSTING-ACCOUNT TO ACCOUNT-ID
               READ ACCOUNTS
                   INVALID KEY
                       MOVE 'NO SUCH ACCOUNT' TO REASON
                       PERFORM REJECT-POSTING
                   NOT INVALID KEY
                       PERFORM POST-ONE
               END-READ
               PERFORM READ-POSTING
           END-PERFORM.
           IF SEEN-COUNT NOT = TRAILER-COUNT
                   OR SEEN-TOTAL NOT = TRAILER-TOTAL
               MOVE 'THE TRAILER DIFFERS' TO REASON
               PERFORM GIVE-UP.
           CLOSE POSTINGS ACCOUNTS.
           GOBACK.

       READ-POSTING.
           READ POSTINGS AT END
               MOVE 'THERE IS NO TRAILER' TO REASON
               PERFORM GIVE-UP.

       POST-ONE.
           IF ACCOUNT-ID NOT = LAST-ACCOUNT
                   AND ACCOUNT-POSTED-ON >= TODAY
               MOVE 'THE DAY IS POSTED' TO REASON
               PERFORM GIVE-UP.
           MOVE ACCOUNT-ID TO LAST-ACCOUNT.
           IF POSTING-AMOUNT < 0
                   AND ACCOUNT-BALANCE + POSTING-AMOUNT < ACCOUNT-FLOOR
               MOVE 'BELOW THE FLOOR' TO REASON
               PERFORM REJECT-POSTING
           ELSE
               ADD POSTING-AMOUNT TO ACCOUNT-BALANCE
               ADD 1 TO ACCOUNT-POSTINGS
               MOVE TODAY TO ACCOUNT-POSTED-ON
               REWRITE ACCOUNT.

       REJECT-POSTING.
           DISPLAY 'REJECTED ' POSTING-ACCOUNT ' ' REASON.
           MOVE 4 TO RETURN-CODE.

       GIVE-UP.
           DISPLAY 'NOTHING WAS POSTED: ' REASON UPON CONSOLE.
           CALL 'CEE3ABD' USING ABEND-CODE.
