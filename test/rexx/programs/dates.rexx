/* DATE and TIME with conversions, and the functions that the random clauses leave out. */
do n = 1 to 9
  form = substr('BDEMNOSUW', n, 1)
  say form date(form, '20280229', 's') date(form, '1 Jan 1900') date(form, 738000, 'b')
end
say date('s', '31/12/27', 'e') date('s', '12/31/99', 'u') date('s', '27/01/02', 'o') date('i', '20270102', 's')
say date('s', 0, 'b') date('b', '99991231', 's')
do n = 1 to 6
  form = substr('CHLMNS', n, 1)
  say form time(form, '13:05:09') time(form, '1:30am', 'c') time(form, 86399, 's') time(form, '01:02:03.000456', 'l')
end
say (time('l') == time('l')) length(date('s')) (time('e') = 0) datatype(time('r'))
say (random(5, 5)) (random(3) <= 3) (random(1, 1000, 7) = random(1, 1000, 7))
say errortext(41) '['errortext(1)']' trace('o') trace()
say format(3.14159, 3, 2) format(-0.5, , 0) format(12345.678, , 2, 2, 0) format(1.2, , , 2, 0)'|' format(9.999, , 2, , 0)
numeric digits 30; say x2d('ffffffffffffffffff') d2x(2**70) c2d('ff00'x, 2) 2**80 1/7
say length('é') c2x(translate('é')) datatype('1e5', 'w') datatype('1.0', 'w') datatype(' 1 ') datatype('- 1')
