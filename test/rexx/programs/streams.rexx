/* The stream functions. */
file = 'lines.txt'
say stream(file) lineout(file, 'alpha') lineout(file, '') charout(file, 'gam') lineout(file, 'ma') lineout(file)
say chars(file) lines(file) lines(file, 'c')
do while lines(file) > 0; say '['linein(file)']'; end
say '['linein(file)']' stream(file)
say linein(file, 3) charin(file, 2, 3) charin(file) chars(file)
call charout file, 'L', 2; call stream file, 'c', 'close'; say linein(file)
call lineout file, 'delta'; call lineout file; say lines(file, 'c')
call lineout file; call lineout file, 'last', 2; call lineout file; say lines(file, 'c') linein(file, 2)
call stream file, 'c', 'close'
say stream(file, 'c', 'open write replace'); call charout file, '00ff0d'x; call charout file
say c2x(charin(file, 1, 9))
say lines('absent.txt') chars('absent.txt')
call charout , 'no line end, '; call lineout , 'then one'
