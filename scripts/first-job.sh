#!/bin/sh
# The end of `make up`: runs the example job, and shows what it left on the console and in the list queue.
set -eu
cd "$(dirname "$0")/.."

field() { node -p "JSON.parse(fs.readFileSync(0, 'utf8')).$1"; }

printf '\n$ bin/opsframe submit examples/hello.jcl\n'
answer=$(bin/opsframe submit --json examples/hello.jcl)
number=$(echo "$answer" | field 'jobs[0].number')
bin/opsframe wait "$number"

# Console lines travel apart from the job's result, and can be a moment behind it.
printf '\n$ bin/opsframe log --job %s\n' "$number"
for _ in 1 2 3 4 5 6 7 8 9 10; do
  lines=$(bin/opsframe log --job "$number")
  case $lines in *EOJ*) break ;; esac
done
printf '%s\n' "$lines"

printf '\n$ bin/opsframe output %s\n' "$number"
bin/opsframe output "$number"

cat <<'END'

Try next:
  bin/opsframe run --wait -- uname -a    run any command as a job
  bin/opsframe cmd 'D LST'               display the list queue
  bin/opsframe console                   the live console; type HELP
  make down                              stop everything
END
