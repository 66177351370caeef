# Starts the steps of one partition, one at a time, and outlives neither them nor the partition.
# Node cannot do this itself: it has no wait4, setrlimit or pipe, and forking it is slow.
# Uses only what Debian's perl-base has.
#
# Arguments: NAME=NUMBER for each system call used below.
# Both directions carry frames: a letter, a 32-bit big-endian length, and NUL-separated fields.
#   stdin   R deadline, job's directory, working directory, input file, limits, niceness, account,
#             count of variables, variables, command   run a step
#           L deadline     the lease now ends then, in milliseconds of the monotonic clock
#           T grace        send the step SIGTERM, and SIGKILL after so many milliseconds
#           K              kill the step
#   stdout  P pid          the launcher has moved into namespaces; this is its id outside them
#           F cause        it cannot confine steps, and ends
#           S pid          the step has started
#           O bytes        its output, not split into fields
#           U CPU microseconds, I/O blocks   of its orphans that have ended so far
#           E status, CPU microseconds, peak KiB, I/O blocks, lease lapsed, failed call, errno, stopped   it is over
#
# After a fork, each page that either process touches costs a fault, and those faults are most of what a short step costs.
# So no module is loaded, files are bare descriptors, and the child only makes system calls whose arguments are ready.
use strict;

sub SIGHUP () { 1 }
sub SIGINT () { 2 }
sub SIGKILL () { 9 }
sub SIGPIPE () { 13 }
sub SIGTERM () { 15 }
sub SIGCHLD () { 17 }
sub SIG_SETMASK () { 2 }
sub ENOENT () { 2 }
sub EINTR () { 4 }
sub ENOEXEC () { 8 }
sub EAGAIN () { 11 }
sub F_SETFL () { 4 }
sub O_NONBLOCK () { 0x800 }
sub O_CLOEXEC () { 0x80000 }
sub AT_FDCWD () { -100 }
sub PR_SET_PDEATHSIG () { 1 }
sub PR_SET_CHILD_SUBREAPER () { 36 }
sub CLOCK_MONOTONIC () { 1 }
sub WNOHANG () { 1 }
sub LANDLOCK_RESTRICT_SELF () { 446 }

sub READ_BYTES () { 65536 }
sub UNSENT_BYTES_MAX () { 65536 }
sub PIPE_BYTES_MAX () { 1048576 }
sub SWEEPS_MAX () { 200 }

my %call = map { my ($name, $number) = split /=/; ($name, $number + 0) } @ARGV;
my ($clone, $setsid, $prctl, $prlimit64, $chdir, $openat, $dup3, $sigprocmask, $execve) =
  @call{qw(clone setsid prctl prlimit64 chdir openat dup3 rt_sigprocmask execve)};
my ($received, $unsent, $buffer, $no_signals) = ('', '', "\0" x READ_BYTES, pack('Q', 0));
my ($failures, $failures_end, %packed_limits);
my ($step, $deadline, $last_directory, $ruleset);

sub signal_set {
  my $set = 0;
  $set |= 1 << ($_ - 1) for @_;
  return pack 'Q', $set;
}

sub now_ms {
  my $time = "\0" x 16;
  syscall $call{clock_gettime}, CLOCK_MONOTONIC, $time;
  my ($seconds, $nanoseconds) = unpack 'q2', $time;
  return $seconds * 1000 + $nanoseconds / 1e6;
}

sub send_frame {
  my $type = shift;
  $unsent .= pack 'a N/a*', $type, join "\0", @_;
}

# Where the kernel shares the processors out by session first, the step's session needs the value too.
sub be_nice {
  my ($niceness) = @_;
  setpriority 0, 0, $niceness if $niceness > getpriority 0, 0;
  open my $session, '>', '/proc/self/autogroup' or return;
  syswrite $session, $niceness;
}

# In the child. Takes uid:gid:group,group.
sub become {
  my ($uid, $gid, $others) = split /:/, $_[0];
  my @groups = split /,/, $others;
  my $packed = pack 'L*', @groups;
  return syscall($call{setgroups}, scalar @groups, $packed) == 0
    && syscall($call{setgid}, $gid + 0) == 0
    && syscall($call{setuid}, $uid + 0) == 0;
}

# The descriptors to read and to write. Reading never blocks.
sub open_pipe {
  my $ends = "\0" x 8;
  syscall($call{pipe2}, $ends, O_CLOEXEC) == 0 or return;
  my ($from, $to) = unpack 'i2', $ends;
  syscall $call{fcntl}, $from, F_SETFL, O_NONBLOCK;
  return ($from, $to);
}

# Empty at the end, and undef if there is nothing yet.
sub read_pipe {
  my $count = syscall $call{read}, $_[0], $buffer, READ_BYTES;
  return $count < 0 ? undef : substr $buffer, 0, $count;
}

# Takes resource:soft:hard, and gives the resource and its limits, as far as our own allow.
sub pack_limit {
  my ($resource, $soft, $hard) = map { $_ + 0 } split /:/, $_[0];
  my $own = "\0" x 16;
  syscall $prlimit64, 0, $resource, 0, $own;
  my $ceiling = (unpack 'Q2', $own)[1];
  return [$resource, pack 'Q2', map { $_ < $ceiling ? $_ : $ceiling } $soft, $hard];
}

# Where the program may be.
sub paths_of {
  my ($program, $variables) = @_;
  return $program if index($program, '/') >= 0;
  my ($search) = map { /^PATH=(.*)/s } @$variables;
  return map { length ? "$_/$program" : $program } split /:/, $search // '';
}

# In the child.
sub give_up {
  my $report = "$_[0] " . ($! + 0);
  syscall $call{write}, $failures_end, $report, length $report;
  exit 127;
}

# In the child. Linux sees no #! line behind a byte-order mark, and the C library would give such a script to sh.
sub exec_marked_script {
  my ($path, @arguments) = @_;
  open my $script, '<', $path or return;
  sysread $script, my $start, 256 or return;
  if ($start =~ /^(\xff\xfe|\0*\xfe\xff)/) {
    $! = ENOEXEC;
    give_up('exec');
  }
  my ($interpreter, $option) = $start =~ /^\xef\xbb\xbf#![ \t]*([^ \t\n]+)[ \t]*(.*?)[ \t]*(?:\n|\z)/ or return;
  exec { $interpreter } $interpreter, (length $option ? $option : ()), $path, @arguments or give_up('exec');
}

sub start_step {
  ($deadline, $last_directory, my ($directory, $input, $limit_list, $niceness, $account, $count, @command)) = @_;
  return send_frame('E', SIGKILL, 0, 0, 0, 1, '', 0) if now_ms() >= $deadline;

  my @variables = splice @command, 0, $count;
  my @paths = paths_of($command[0], \@variables);
  my ($argv, $envp) = (pack('p*', @command, undef), pack('p*', @variables, undef));
  my $limits = $packed_limits{$limit_list} //= [map { pack_limit($_) } split ' ', $limit_list];
  my ($output, $output_end) = open_pipe() or return send_frame('E', 0, 0, 0, 0, 0, 'pipe', $! + 0);

  my $pid = syscall $clone, SIGCHLD, 0, 0, 0, 0;
  if ($pid == 0) {
    syscall $setsid;
    be_nice($niceness) if $niceness;
    !$account or become($account) or give_up('account');
    syscall $prctl, PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0;
    !defined $ruleset or syscall(LANDLOCK_RESTRICT_SELF, $ruleset, 0) == 0 or give_up('confinement');
    syscall($chdir, $directory) == 0 or give_up('directory');
    my $file = syscall $openat, AT_FDCWD, $input, O_CLOEXEC;
    $file >= 0 && syscall($dup3, $file, 0, 0) == 0 or give_up('input');
    syscall($dup3, $output_end, 1, 0) == 1 && syscall($dup3, $output_end, 2, 0) == 2 or give_up('output');
    syscall($prlimit64, 0, $_->[0], $_->[1], 0) == 0 or give_up('limits') for @$limits;
    syscall $sigprocmask, SIG_SETMASK, $no_signals, 0, 8;
    my $script;
    for my $path (@paths) {
      syscall $execve, $path, $argv, $envp;
      $script = $path if $! == ENOEXEC;
      last if $! != ENOENT;
    }
    %ENV = map { split /=/, $_, 2 } @variables;
    exec_marked_script($script, @command[1 .. $#command]) if defined $script;
    # The C library knows the rest: a script without a #! line, and which failure to report.
    exec { $command[0] } @command or give_up('exec');
  }

  my $errno = $! + 0;
  syscall $call{close}, $output_end;
  if ($pid < 0) {
    syscall $call{close}, $output;
    return send_frame('E', 0, 0, 0, 0, 0, 'fork', $errno);
  }
  $step = { pid => $pid, output => $output, lapsed => 0, cpu_us => 0, peak_kib => 0, blocks => 0 };
  send_frame('S', $pid);
}

sub close_output {
  syscall $call{close}, delete $step->{output} if $step->{output};
}

# By its own id too, because it may not have made its group yet.
sub kill_step {
  return unless $step;
  $step->{killed} = 1;
  # Once the first process has been waited for, its id may be another's.
  kill SIGKILL, -$step->{pid}, $step->{pid} unless defined $step->{status};
}

# Each process of the step gets one SIGTERM, also those that have left its group.
sub terminate_step {
  my ($grace_ms) = @_;
  return unless $step;
  my $kill_at = now_ms() + $grace_ms;
  my $was_told = defined $step->{kill_at};
  $step->{kill_at} = $kill_at if !$was_told || $kill_at < $step->{kill_at};
  return if $was_told;

  my $processes = processes();
  my @family = ($$);
  for (my $place = 0; $place < @family; $place++) {
    push @family, grep { $processes->{$_}{parent} == $family[$place] } keys %$processes;
  }
  shift @family;
  kill SIGTERM, -$step->{pid}, grep { $processes->{$_}{group} != $step->{pid} } @family;
}

# Returns the number of bytes relayed.
sub relay_output {
  return 0 unless $step->{output};

  my $bytes = read_pipe($step->{output}) // return 0;
  if (length $bytes) { send_frame('O', $bytes) } else { close_output() }
  return length $bytes;
}

# The parent and the group of each process, by its id.
sub processes {
  my %found;
  opendir my $folder, '/proc' or return {};
  for my $pid (grep { /^\d+$/ } readdir $folder) {
    open my $stat, '<', "/proc/$pid/stat" or next;
    $found{$pid} = { parent => $1, group => $2 } if (readline($stat) // '') =~ /.*\) \S (\d+) (\d+)/;
  }
  return \%found;
}

sub children {
  my $processes = processes();
  return grep { $processes->{$_}{parent} == $$ } keys %$processes;
}

# Reaps one child and charges it to the step. Returns as waitpid does, and then the child's status.
sub reap_one {
  my ($status, $usage) = ("\0" x 4, "\0" x 144);
  my $pid = syscall $call{wait4}, -1, $status, WNOHANG, $usage;
  if ($pid > 0 && $step) {
    my @usage = unpack 'q18', $usage;
    $step->{cpu_us} += ($usage[0] + $usage[2]) * 1_000_000 + $usage[1] + $usage[3];
    $step->{peak_kib} = $usage[4] if $usage[4] > $step->{peak_kib};
    $step->{blocks} += $usage[11] + $usage[12];
  }
  return ($pid, unpack 'i', $status);
}

# Processes that left the step's group, as `timeout` and daemons do, become our children when their parents die.
sub kill_leftovers {
  kill SIGKILL, -$step->{pid};
  for (1 .. SWEEPS_MAX) {
    my $reaped;
    1 while ($reaped = (reap_one())[0]) > 0;
    return if $reaped < 0;
    kill SIGKILL, children();
    select undef, undef, undef, 0.002;
  }
}

sub end_step {
  my ($status) = @_;
  kill_leftovers();

  my $drained = 0;
  while ($drained < PIPE_BYTES_MAX) { $drained += relay_output() || last }
  close_output();

  my ($failed, $errno) = split ' ', read_pipe($failures) // '';
  send_frame('E', $status, @$step{qw(cpu_us peak_kib blocks lapsed)}, $failed // '', $errno // 0, $step->{kill_at} ? 1 : 0);
  undef $step;
}

sub reap {
  while (1) {
    my ($pid, $status) = reap_one();
    return end_step($step->{status}) if $pid < 0 && $step && defined $step->{status};
    return if $pid <= 0;
    next unless $step;
    $step->{unreported} = 1;
    next if $pid != $step->{pid};
    # A shell dies of SIGTERM at once, while the program that it started may still be cleaning up.
    return end_step($status) unless $step->{kill_at};
    $step->{status} = $status;
  }
}

sub remove_directory {
  return unless -d $_[0];
  require File::Path;
  File::Path::remove_tree($_[0], { error => \my $ignored });
}

# The partition is gone, so nothing that it started may stay.
sub quit {
  kill_step();
  kill_leftovers() if $step;
  remove_directory($last_directory) if defined $last_directory;
  exit 0;
}

sub read_requests {
  my $count = sysread STDIN, $received, READ_BYTES, length $received;
  quit() if defined $count ? $count == 0 : $! != EAGAIN && $! != EINTR;

  while (length $received >= 5) {
    my ($type, $length) = unpack 'a N', $received;
    last if length $received < 5 + $length;

    my @fields = split /\0/, substr(substr($received, 0, 5 + $length, ''), 5), -1;
    if    ($type eq 'R') { start_step(@fields) }
    elsif ($type eq 'L') { $deadline = $fields[0] }
    elsif ($type eq 'T') { terminate_step($fields[0]) }
    elsif ($type eq 'K') { kill_step() }
  }
}

# Never blocks: the lease must be watched even while the partition reads nothing.
sub write_frames {
  my $count = syswrite STDOUT, $unsent;
  quit() if !defined $count && $! != EAGAIN && $! != EINTR;
  substr $unsent, 0, $count // 0, '';
}

# Kills the step at the end of its lease or its grace period. Returns the seconds until then, or undef for never.
sub enforce_deadlines {
  return undef unless $step;
  unless ($step->{killed}) {
    my $now = now_ms();
    my $end = $step->{kill_at} && $step->{kill_at} < $deadline ? $step->{kill_at} : $deadline;
    return ($end - $now) / 1000 if $now < $end;
    $step->{lapsed} = 1 if $now >= $deadline;
    kill_step();
  }
  end_step($step->{status}) if defined $step->{status};
  return undef;
}

# Node passes on what it inherited itself, and a step must get nothing but stdin, stdout and stderr.
sub close_inherited_files {
  opendir my $descriptors, '/proc/self/fd' or return;
  my @inherited = grep { /^\d+$/ && $_ > 2 } readdir $descriptors;
  closedir $descriptors;
  for my $descriptor (@inherited) {
    open my $file, '<&=', $descriptor or next;
    close $file;
  }
}

close_inherited_files();

# Perl ignores this one for itself, and a step would inherit that.
$SIG{FPE} = 'DEFAULT';

# A service manager signals every process of a service, but steps have a grace time that the partition decides.
my $blocked = signal_set(SIGCHLD, SIGPIPE, SIGTERM, SIGINT, SIGHUP);
syscall $sigprocmask, SIG_SETMASK, $blocked, 0, 8;

# A partition that runs steps under other accounts has no umask of its own.
umask 022 if umask == 0;
if ($ENV{CONFINE_WITH}) {
  require(__FILE__ =~ s/launcher\.pl\z/confinement.pl/r);
  unless (eval { $ruleset = confine(%call); 1 }) {
    syswrite STDOUT, pack 'a N/a*', 'F', $@ =~ s/\n\z//r;
    exit 1;
  }
}
syscall $prctl, PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0;
fcntl STDOUT, F_SETFL, O_NONBLOCK;
($failures, $failures_end) = open_pipe() or die "pipe: $!\n";

# Perl marks the descriptor close-on-exec when it takes it over.
my $child_signal = signal_set(SIGCHLD);
open my $exits, '<&=', syscall($call{signalfd4}, -1, $child_signal, 8, 0) or die "signalfd: $!\n";

while (1) {
  my $timeout = enforce_deadlines();
  my ($readable, $writable) = ('', '');
  vec($readable, fileno $_, 1) = 1 for \*STDIN, $exits;
  vec($readable, $step->{output}, 1) = 1 if $step && $step->{output} && length $unsent < UNSENT_BYTES_MAX;
  vec($writable, fileno STDOUT, 1) = 1 if length $unsent;
  next if select($readable, $writable, undef, $timeout) <= 0;

  relay_output() if $step && $step->{output} && vec $readable, $step->{output}, 1;
  if (vec $readable, fileno $exits, 1) {
    sysread $exits, my $signals, 1024;
    reap();
  }
  read_requests() if vec $readable, fileno STDIN, 1;
  write_frames() if length $unsent;
  send_frame('U', @$step{qw(cpu_us blocks)}) if $step && !length $unsent && delete $step->{unreported};
}
