#!/bin/sh
# Gives the installation in $OPSFRAME_HOME the night of a small bakery: orders, payroll, invoices and backups.
# Every job really runs. Usage: fill.sh [SECONDS], how long the long jobs take.
set -eu
cd "$(dirname "$0")"
PATH="$(cd ../../bin && pwd):$PATH"
seconds=${1:-600}
exec > /dev/null

opsframe profile apply ../automation/profiles.yaml
opsframe user add NIGHTOP --rights OPERATOR,SUBMIT,HOST --no-password
opsframe user add PAYOPS --rights OPERATOR,SUBMIT --profile PAYDESK --no-password
opsframe user add ACCOUNTS --rights SUBMIT --no-password
opsframe rules apply rules.yaml

opsframe lib put library BAKERY.NIGHT
sed 's/> 40/> 38/; s/- 40/- 38/' library/payroll.jcl | opsframe lib put - BAKERY.NIGHT.PAYROLL.JCL
opsframe lib put ../overtime.rexx BAKERY.TOOLS.OVERTIME.REXX
opsframe edit 'MAILI ADMIN The overtime threshold in PAYROLL is 38 hours from this week on.'
opsframe cmd 'PSTART LST,00E,P,FORMAT=PDF'

for job in payroll stock bankfile labels; do opsframe edit "SUBMIT BAKERY.NIGHT.$job"; done
opsframe run --name OVENLOG -- sh -c "for i in \$(seq $seconds); do date '+%T'; cat /proc/loadavg; sleep 1; done"
opsframe run --name YEAREND --hold -- sh -c 'echo The books are closed.'
opsframe run --name FORECAST --class W -- sh -c 'echo More bread.'

# After the jobs above, whose numbers a schedule that falls due would shift.
opsframe vmsched apply schedules.yaml
opsframe pool set ovens 2
opsframe flow apply bakery.yaml
opsframe flow run bakery

reel=$(mktemp -d)
opsframe lib get BAKERY.NIGHT.ORDERS | opsframe tape import "$reel/reel.aws" - --volume BAK001 --id ORDERS.SOURCE
opsframe tape put "$reel/reel.aws"
rm -r "$reel"
