/* Tokens, /* nested */ comments, continuation and the operators. */
say 'it''s' "a ""quote""" '41 42'x '100 0001'b ''x'|'
say 'one',   /* a comment may follow the comma */
    'two'; say 'a'/* no blank */'b' 'c' || 'd'
say max(1,,
        2) 1e3 1E+3 .5 5. 3abc a.b 12e+1+1
$a = 1; #b = 2; @c = 3; !d = 4; ?e = 5; _f = 6
say $a + #b + @c + !d + ?e + _f
say (1 \= 2) (1 ^= 2) (1 <> 1) (2 >< 1) (1 > = 1) (2 * * 3) ('a' | | 'b')
say -2**2 2**3**2 (- - 3) 7%2 (-7//2) 2**-1 \0 (1 && 1) 1+2*3 4
say (' a' = 'a  ') (' a' == 'a') ('1.0' = 1) ('1.0' == 1) ('' = ' ') ('b' >> 'ab') ('10' < '9') ('10' << '9')
say 1.50 + 1  1.50 * 2  6.0 / 2  1/3  2/3  1e9 + 0  999999999 + 1  1e-6 * 1  1e-7 * 1 ' + 7 ' + 0
say 2**40 10**9 1e20/4 1.10**2 0**0 1.5 - 1.5 0.00 * 5
say = 'say'; if = 'if'; end = 3; say say if end
empty =; say '['empty']'
options nothing known
nop
