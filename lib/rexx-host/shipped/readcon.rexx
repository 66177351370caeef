/* $READCON [count [text]]: the newest lines of the console, or those that hold the text. */
parse arg count text
if count = '' then count = 20
if \datatype(count, 'W') | count < 1 | count > 1000 then do
  say 'GIVE A COUNT FROM 1 TO 1000, AND THEN ANY TEXT TO LOOK FOR'
  exit 8
end

call readcons 'line.', count, strip(text)
do index = 1 to line.0
  say '>' line.index
end
