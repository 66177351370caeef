       IDENTIFICATION DIVISION.
       PROGRAM-ID. ACCRUE.
      * Simple interest for some days of a year of 360, to the cent.
       DATA DIVISION.
       LINKAGE SECTION.
       01  BALANCE         PIC S9(9)V99 COMP-3.
       01  RATE            PIC 99V99.
       01  DAY-COUNT       PIC S9(9) COMP.
       01  EARNED          PIC S9(9)V99 COMP-3.
       PROCEDURE DIVISION USING BALANCE RATE DAY-COUNT EARNED.
           COMPUTE EARNED ROUNDED = BALANCE * RATE * DAY-COUNT / 36000.
           GOBACK.
