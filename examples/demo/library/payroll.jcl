* $$ JOB JNM=PAYROLL,CLASS=A,PRI=8
* $$ LST CLASS=P,DISP=K
// JOB PAYROLL
* STEP 1 COLLECTS THE HOURS
// EXEC SHELL
seq 24 | awk '{ printf "E%04d %d %.2f\n", 1000 + $1, 30 + $1 * 5 % 14, 17 + $1 % 6 }' > hours
sleep 3
/*
* STEP 2 PRICES THEM, AND ENDS WITH 4 IF THERE IS OVERTIME
// DLBL PAY,'PAY.WEEKLY',0
// EXEC SHELL
awk '{ extra = $2 > 40 ? $2 - 40 : 0; overtime += extra
       printf "%s %3d h %9.2f\n", $1, $2, ($2 + extra / 2) * $3 }
     END { exit overtime ? 4 : 0 }' hours > "$DD_PAY"
status=$?
cat "$DD_PAY"
exit $status
/*
/&
* $$ EOJ
