# Starts the steps of one partition, one at a time, and outlives neither them nor the partition.
# Node cannot do this itself: it has no wait4, setrlimit or pipe, and forking it is slow.
# Uses only what Debian's perl-base has.
#
# Arguments: NAME=NUMBER for each system call used below.
# Both directions carry frames: a letter, a 32-bit big-endian length, and NUL-separated fields.
#   stdin   R deadline, directory, input file, limits, count of variables, variables, command   run a step
#           L deadline     the lease now ends then, in milliseconds of the monotonic clock
#           K              kill the step
#   stdout  S pid          it has started
#           O bytes        its output, not split into fields
#           U CPU microseconds, I/O blocks   of its orphans that have ended so far
#           E status, CPU microseconds, peak KiB, I/O blocks, lease lapsed, failed call, errno   it is over
use strict;
use warnings;
use Errno qw(EAGAIN EINTR);
use Fcntl qw(F_SETFL O_NONBLOCK);

use constant {
  SIGHUP => 1, SIGINT => 2, SIGKILL => 9, SIGPIPE => 13, SIGTERM => 15, SIGCHLD => 17, SIG_SETMASK => 2,
  PR_SET_PDEATHSIG => 1, PR_SET_CHILD_SUBREAPER => 36, CLOCK_MONOTONIC => 1, WNOHANG => 1,
  READ_BYTES => 65536, UNSENT_BYTES_MAX => 65536, PIPE_BYTES_MAX => 1048576, SWEEPS_MAX => 200,
};

my %call = map { my ($name, $number) = split /=/; ($name, $number + 0) } @ARGV;
my ($received, $unsent) = ('', '');
my ($step, $deadline, $last_directory);

sub signal_set {
  my $set = 0;
  $set |= 1 << ($_ - 1) for @_;
  return pack 'Q', $set;
}

sub block_signals {
  my $set = signal_set(@_);
  syscall $call{rt_sigprocmask}, SIG_SETMASK, $set, 0, 8;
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
  setpriority 0, 0, $niceness;
  open my $session, '>', '/proc/self/autogroup' or return;
  syswrite $session, $niceness;
}

# In the child. Returns only on failure, with the name of what failed.
sub become_step {
  my ($output, $directory, $input, $limits, $count, @rest) = @_;

  syscall $call{setsid};
  syscall $call{prctl}, PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0;
  for (split ' ', $limits) {
    if (/^nice:(\d+)$/) { be_nice($1); next }
    my ($resource, $soft, $hard) = map { $_ + 0 } split /:/;
    my $old = "\0" x 16;
    syscall $call{prlimit64}, 0, $resource, 0, $old;
    my $ceiling = (unpack 'Q2', $old)[1];
    my $new = pack 'Q2', map { $_ < $ceiling ? $_ : $ceiling } $soft, $hard;
    syscall($call{prlimit64}, 0, $resource, $new, 0) == 0 or return 'limits';
  }

  chdir $directory or return 'directory';
  open(STDIN, '<', $input) && open(STDOUT, '>&', $output) && open(STDERR, '>&', $output) or return 'input';
  %ENV = map { split /=/, $_, 2 } splice @rest, 0, $count;
  block_signals();

  no warnings 'exec';
  exec { $rest[0] } @rest;
  return 'exec';
}

sub start_step {
  ($deadline, my @request) = @_;
  $last_directory = $request[0];
  return send_frame('E', SIGKILL, 0, 0, 0, 1, '', 0) if now_ms() >= $deadline;

  my ($output, $output_end, $failure, $failure_end);
  my $pid = pipe($output, $output_end) && pipe($failure, $failure_end) ? fork : undef;
  return send_frame('E', 0, 0, 0, 0, 0, 'fork', $! + 0) unless defined $pid;

  if ($pid == 0) {
    my $failed = become_step($output_end, @request);
    syswrite $failure_end, "$failed " . ($! + 0);
    exit 127;
  }

  fcntl $output, F_SETFL, O_NONBLOCK;
  $step = { pid => $pid, output => $output, failure => $failure, lapsed => 0, cpu_us => 0, peak_kib => 0, blocks => 0 };
  send_frame('S', $pid);
}

# By its own id too, because it may not have made its group yet.
sub kill_step {
  kill SIGKILL, -$step->{pid}, $step->{pid} if $step;
}

# Returns the number of bytes relayed.
sub relay_output {
  return 0 unless $step->{output};

  my $count = sysread $step->{output}, my $bytes, READ_BYTES;
  send_frame('O', $bytes) if $count;
  delete $step->{output} if defined $count && $count == 0;
  return $count // 0;
}

sub children {
  opendir my $processes, '/proc' or return;
  return grep {
    my $stat;
    /^\d+$/ && open($stat, '<', "/proc/$_/stat") && (readline($stat) // '') =~ /.*\) \S (\d+)/ && $1 == $$;
  } readdir $processes;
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

  sysread $step->{failure}, my $failure, 64;
  my ($failed, $errno) = split ' ', $failure // '';
  send_frame('E', $status, @$step{qw(cpu_us peak_kib blocks lapsed)}, $failed // '', $errno // 0);
  undef $step;
}

sub reap {
  while (1) {
    my ($pid, $status) = reap_one();
    return if $pid <= 0;
    next unless $step;
    return end_step($status) if $pid == $step->{pid};
    $step->{unreported} = 1;
  }
}

# The partition is gone, so nothing that it started may stay.
sub quit {
  kill_step();
  kill_leftovers() if $step;
  if (defined $last_directory && -d $last_directory) {
    require File::Path;
    File::Path::remove_tree($last_directory, { error => \my $ignored });
  }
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
    elsif ($type eq 'K') { kill_step() }
  }
}

# Never blocks: the lease must be watched even while the partition reads nothing.
sub write_frames {
  my $count = syswrite STDOUT, $unsent;
  quit() if !defined $count && $! != EAGAIN && $! != EINTR;
  substr $unsent, 0, $count // 0, '';
}

# Returns the seconds until it must be called again, or undef for never.
sub enforce_lease {
  return undef if !$step || $step->{lapsed};

  my $left_ms = $deadline - now_ms();
  return $left_ms / 1000 if $left_ms > 0;
  $step->{lapsed} = 1;
  kill_step();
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

# A service manager signals every process of a service, but steps have a grace time that the partition decides.
block_signals(SIGCHLD, SIGPIPE, SIGTERM, SIGINT, SIGHUP);
syscall $call{prctl}, PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0;
fcntl STDOUT, F_SETFL, O_NONBLOCK;

# Perl marks the descriptor close-on-exec when it takes it over.
my $child_signal = signal_set(SIGCHLD);
open my $exits, '<&=', syscall($call{signalfd4}, -1, $child_signal, 8, 0) or die "signalfd: $!\n";

while (1) {
  my ($readable, $writable) = ('', '');
  vec($readable, fileno $_, 1) = 1 for \*STDIN, $exits;
  vec($readable, fileno $step->{output}, 1) = 1 if $step && $step->{output} && length $unsent < UNSENT_BYTES_MAX;
  vec($writable, fileno STDOUT, 1) = 1 if length $unsent;
  my $timeout = enforce_lease();
  next if select($readable, $writable, undef, $timeout) <= 0;

  relay_output() if $step && $step->{output} && vec $readable, fileno $step->{output}, 1;
  if (vec $readable, fileno $exits, 1) {
    sysread $exits, my $signals, 1024;
    reap();
  }
  read_requests() if vec $readable, fileno STDIN, 1;
  write_frames() if length $unsent;
  send_frame('U', @$step{qw(cpu_us blocks)}) if $step && !length $unsent && delete $step->{unreported};
}
