// JOB STOCK
// EXEC SHELL
printf 'FLOUR 1200\nYEAST 14\nBUTTER -35\n' > stock
sleep 4
/*
// EXEC SHELL
awk '$2 < 0 { print "The count of " $1 " is below zero: " $2; bad = 8 } END { exit bad }' stock
/*
/&
