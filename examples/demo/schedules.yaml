requests:
  - { name: ORDERS, command: SUBMIT BAKERY.NIGHT.ORDERS, options: AT 22:00 AGAIN BDAILY CALENDAR US }
  - { name: BAKEPLAN, command: SUBMIT BAKERY.NIGHT.BAKEPLAN, options: AFTER ORDERS }
  - { name: INVOICES, command: SUBMIT BAKERY.NIGHT.INVOICES, options: AFTER ORDERS }
  - { name: ROUTES, command: "echo The vans leave at five.; sleep 7", options: "AFTER BAKEPLAN,INVOICES" }
  - { name: PAYROLL, command: SUBMIT BAKERY.NIGHT.PAYROLL, options: AT 01:00 ON FRI AGAIN WEEKLY }
  - { name: MONTHEND, command: echo The month is closed., options: AT 23:00 AGAIN MONTHEND }
  - { name: DISKFREE, command: df -h ., options: "CRON '*/2 * * * *'" }
  - { name: UPTIME, command: cat /proc/uptime; sleep 20, options: "CRON '*/5 * * * *'" }
