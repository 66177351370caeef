flow: bakery
description: Takes the shops' orders, plans the bake and the invoices, and sends the vans out
schedule: at 22:00 again bdaily calendar US
deadline: "05:00"
tasks:
  orders:
    member: BAKERY.NIGHT.ORDERS
  plan:
    after: [orders]
    member: BAKERY.NIGHT.BAKEPLAN
  invoices:
    after: [orders]
    member: BAKERY.NIGHT.INVOICES
  bake:
    after: [plan]
    each: [rye, spelt, baguette, pretzel, croissant]
    pool: ovens
    run: |
      echo "The $OPSFRAME_ITEM for $OPSFRAME_BUSINESS_DATE is in the oven."
      sleep 2
      echo "trays=${#OPSFRAME_ITEM}" >> "$OPSFRAME_OUTPUT"
  count:
    after: [bake]
    env: { TRAYS: "${bake.trays}" }
    run: |
      total=$(echo "$TRAYS" | tr -cs 0-9 '\n' | awk '{ sum += $1 } END { print sum }')
      echo "total=$total" >> "$OPSFRAME_OUTPUT"
  dispatch:
    after: [count, invoices]
    ask: Send the vans out with ${count.total} trays?
  routes:
    after: [dispatch]
    run: echo The vans leave at five.
