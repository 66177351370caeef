/* Traps, and what CONDITION tells. */
trace off
say '['condition()']'
signal on novalue name unset; say missing.1
unset: say condition('c') condition('d') condition('i') condition('s') sigl
signal on syntax name bad; say 1 / 0
bad: say rc errortext(rc) sigl condition('c')
signal on lostdigits name lost; say 12345678901 + 1
lost: say condition('c') condition('d')
call on notready name ended; line = linein('absent.txt'); say 'went on'
call off notready; line = linein('absent.txt'); say 'untrapped'
call inner; say 'back'
do n = 1 to words('a b')
  call failing word('1/0 substr()', n)
end
call failing "'a' + 1"; call failing '\2'; call failing 'silent()'
call failing "left('a', -1)"; call failing '2 ** 0.5'; call failing '1e999999999 * 100'
call running 'select; when 0 then nop; end'; call running 'signal nowhere'
call running 'if 2 then nop'; call running 'numeric fuzz 9'
call running 'do i = 1 to "x"; end'; call running 'leave'; call running 'say (1'; call running 'say "open'
exit

ended: say condition('c') condition('i') condition('s') sigl; return 'ignored'
inner: signal on syntax name caught; say 'x' * 2
caught: say 'caught inside' rc; return
silent: return
failing: signal on syntax name failed; interpret 'value =' arg(1); say 'no error'; return
running: signal on syntax name failed; interpret arg(1); say 'no error'; return
failed: say arg(1) 'gives' rc; return
