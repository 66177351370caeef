* $$ JOB JNM=PAYROLL,CLASS=A,PRI=7,USER='WEEK 32'
* $$ LST CLASS=P,DISP=H
// JOB PAYROLL
* STEP 1 WRITES THE TIME SHEETS TO THE JOB'S DIRECTORY
// EXEC SHELL
cat > hours.txt <<'END'
E1001 40 31.50
E1002 46 28.00
E1003 32 35.25
END
/*
* STEP 2 PRICES THEM, AND ENDS WITH 4 IF THERE IS OVERTIME
// EXEC SHELL
awk '{ pay = $2 * $3; total += pay; if ($2 > 40) overtime = 1
       printf "%-6s %3d h %9.2f\n", $1, $2, pay }
     END { printf "%-12s %9.2f\n", "TOTAL", total
           exit overtime ? 4 : 0 }' hours.txt
/*
/&
* $$ EOJ
