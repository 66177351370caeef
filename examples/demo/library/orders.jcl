* $$ JOB JNM=ORDERS,CLASS=A,PRI=7
// JOB ORDERS
* TAKES THE SHOPS' ORDERS FOR TOMORROW, AND SORTS THEM BY ARTICLE
// DLBL ORDERS,'BAKERY.ORDERS',0
// EXEC SHELL
awk 'BEGIN { split("RYE SPELT BAGUETTE PRETZEL CROISSANT", bread)
             for (i = 1; i <= 40000; i++)
               printf "%-10s SHOP%02d %4d\n", bread[i % 5 + 1], i % 23, i * 7 % 90 + 1 }' |
  sort > "$DD_ORDERS"
echo "$(wc -l < "$DD_ORDERS") orders taken"
sleep 6
/*
/&
* $$ EOJ
