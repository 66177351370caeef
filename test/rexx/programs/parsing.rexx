/* PARSE, and the data stack. */
line = '  Late shift,  Dock 4;  12.50 '
parse var line first second rest; say '['first']['second']['rest']'
parse var line . ',' where ';' pay .; say '['where']['pay']'
parse upper var line 3 word +4 1 whole; say word whole
parse var line ',' +0 comma +1 -6 back +5; say comma back
parse value '3abcdef' with size +1 field +(size) tail; say field tail
parse value '/a/b' with sign +1 left (sign) right; say left right
parse value 'one' with a, b; say '['a']['||b']'
parse value with nothing; say '['nothing']'
i = 1; parse value '2 x' with i cell.i; say cell.2
do while line \= ''; parse var line word line; say word; end
call split 'a b c', , 'x=y'
parse source . how .; say how
queue 'second'; push 'first'; queue 'third'; say queued()
pull a; parse pull b; say a b
say makebuf(); queue 'newer'; push 'newest'; say queued(); parse pull c; say c
call dropbuf; parse pull d; say d queued()
push; say queued(); call desbuf; say queued()
exit
split: arg one two, missing, key '=' value; say one '|' two '|' missing '|' key value; return
