// JOB BAKEPLAN
// DLBL ORDERS,'BAKERY.ORDERS'
// DLBL PLAN,'BAKERY.PLAN',0
// EXEC SHELL
awk '{ sum[$1] += $3 } END { for (bread in sum) printf "%-10s %8d\n", bread, sum[bread] }' "$DD_ORDERS" |
  sort | tee "$DD_PLAN"
sleep 9
/*
/&
