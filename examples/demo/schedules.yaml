requests:
  - {
      name: PAYROLL,
      command: SUBMIT BAKERY.NIGHT.PAYROLL,
      options: AT 01:00 ON FRI AGAIN WEEKLY CALENDAR US ROLL PREV,
    }
  - { name: PAYSLIPS, command: echo The payslips are printed., options: AFTER PAYROLL MAXRC 4 }
  - { name: MONTHEND, command: echo The month is closed., options: AT 23:00 AGAIN MONTHEND }
  - { name: DISKFREE, command: df -h ., options: "CRON '*/2 * * * *'" }
  - { name: UPTIME, command: cat /proc/uptime; sleep 20, options: "CRON '*/5 * * * *'" }
