// JOB INVOICES
// DLBL ORDERS,'BAKERY.ORDERS'
// EXEC SHELL
awk '{ printf "INVOICE %06d  %s  %-10s %4d x 1.20 = %8.2f\n", NR, $2, $1, $3, $3 * 1.2 }' "$DD_ORDERS"
sleep 14
/*
/&
