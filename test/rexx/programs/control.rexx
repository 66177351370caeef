/* IF, SELECT, DO, LEAVE, ITERATE and SIGNAL. */
if 1 then if 0 then say 'inner'; else say 'dangling else'
if 0
  then say 'no'
  else do; say 'yes'; end
do n = 1 to 4
  select
    when n = 1 then nop
    when n = 2
      then say 'two'
    when n = 3 then do; say 'three'; iterate; end
    otherwise say 'other'; say 'and more'
  end
  say 'after' n
end n
do i = 10 to 1 by -3; say i; end; say 'left at' i
do i = 1.0 by 0.5 for 3; say i; end
do i = 5 to 1; say 'never'; end; say i
do 2; say 'twice'; end
do 0; say 'never'; end
limit = 3; do i = 1 to limit; limit = 10; end; say i
do i = 1 to 10; i = i + 3; say i; end
do i = 1 while i < 3; end; say i
do i = 1 until i >= 3; iterate; end; say i
do 5 until 1; say 'once'; end
k = 0; do forever; k = k + 1; if k > 2 then leave; end; say k
do row = 1 to 3
  do column = 1 to 3
    if column = 2 then iterate row
    if row = 3 then leave row
    say row column
  end
end
do i = note(1) by note(2) to note(5) while note(1); end
do t.k = 1 to 2; say t.k; end
do i = 1 to 3; if i = 2 then signal out; end
out: say 'out at' i 'from line' sigl
where = 'SECOND'; signal value where
first: say 'not here'
second: say 'second'; signal value 'THI' || 'RD'
second: say 'a repeated label'
third: exit
note: say 'evaluated' arg(1); return arg(1)
