// JOB BANKFILE
// PAUSE HAS THE BANK CONFIRMED TONIGHT'S LIMIT?
// EXEC SHELL
echo "The payments are released."
/*
/&
