/* $REPLID [partition]: the reply ids that are open. */
arg wanted .
open = replid(wanted)
if open = '' then say 'NO REPLY IS OUTSTANDING'
else say 'OUTSTANDING REPLIES:' open
