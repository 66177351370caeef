// JOB APPROVAL
// PAUSE REPLY WITH THE ID ALONE WHEN THE BANK FILE IS IN
// EXEC SHELL
echo "The operator let the job go on."
/*
/&
