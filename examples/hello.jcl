* $$ JOB JNM=HELLO,CLASS=A
// JOB HELLO
* A LINE THAT STARTS WITH AN ASTERISK GOES TO THE CONSOLE
// EXEC SHELL
echo "Hello from Opsframe, on $(uname -s)."
/*
/&
* $$ EOJ
