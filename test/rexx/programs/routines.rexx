/* CALL, functions, PROCEDURE, compound variables and INTERPRET. */
call count 1,, 3; say result
call nothing; say result
say factorial(10) 'LENGTH'('abc') length('abc')
x = 1; say 1 + bump() + x
call substr 'abcdef', 2, 3; say result
list. = 'none'; list.1 = 'one'; i = 1; j = 'i'; say list.i list.2 list.j list.01
drop list.2; say list.2 list.3; drop list.; say list.1
key = 'a b.c'; map.key.i = 'found'; say map.key.1 map.i.key map..i
blank = ''; map.blank = 'empty tail'; say map.blank map.
t.1 = 'a'; t.2 = 'b'; call one; say t.1 t.2
names = 'p q.'; p = 1; q.1 = 2; r = 3; call listed; say p q.1 r
drop (names); say p q.1 names
say symbol('r') symbol('p') symbol('1') symbol('a b') value('r', 4) r value('t.i')
word = 'Mixed'; upper word; say word
numeric digits 4; address FIRST; call settings; say digits() address() form() fuzz()
address SECOND; address; say address(); address value 'THI' || 'RD'; say address()
numeric digits
interpret 'fresh = 5; do 2; fresh = fresh * 2; end'; say value('fresh')
interpret 'interpret "say factorial(3)"'
say viaInterpret() sourceline() sourceline(2)
interpret 'signal done'
say 'skipped'
done: say 'done' sigl
exit

count: say arg() arg(1) arg(2, 'e') arg(2, 'o') arg(3, 'E') '['arg(4)']' sigl; return 'counted'
nothing: return
factorial: procedure; parse arg n; if n < 2 then return 1; return n * factorial(n - 1)
length: return 'own' 'LENGTH'(arg(1))
bump: x = x + 10; return 100
one: procedure expose i t.i; t.1 = t.1 t.2; t.2 = 'local'; call deeper; return
deeper: procedure expose t.; t.1 = t.1 t.2; return
listed:
  procedure expose (names); p = 'p' || p; q.1 = 'q' || q.1; r = 'local'; return
settings: numeric digits 20; numeric fuzz 2; numeric form engineering; address OTHER; say 1e22 * 1 (1 = 1.0000000000000000001); return
viaInterpret: interpret 'return 7'
