# Confines a launcher's steps. launcher.pl loads it when CONFINE_WITH is set.
#   CELL        the one directory for jobs that steps can reach
#   HIDDEN      files and folders that they cannot reach, one on each line
#   READ_ONLY   those that they can read and run but not change, even within a hidden one
#
# namespace  The launcher becomes process 1 of new user, mount and process namespaces. Empty file systems cover what is
#            hidden, and steps see no process but their own.
# landlock   For containers, which seldom allow namespaces. Landlock can only allow, so everything beside the path to a
#            hidden folder is allowed. The folders on that path can then neither be listed nor get new files.
use strict;

# launcher.pl has these too. They are repeated so that this file can be checked alone.
sub KILL_SIGNAL () { 9 }
sub CHILD_SIGNAL () { 17 }
sub CURRENT_DIRECTORY () { -100 }
sub CLOSE_ON_EXEC () { 0x80000 }
sub SET_DEATH_SIGNAL () { 1 }

sub CLONE_NAMESPACES () { 0x10000000 | 0x20000000 | 0x20000 }
sub MS_RDONLY () { 1 }
sub MS_NOSUID_NODEV_NOEXEC () { 2 | 4 | 8 }
sub MS_BIND () { 0x1000 }
sub MS_REC () { 0x4000 }
sub MS_SLAVE () { 0x80000 }
sub AT_RECURSIVE () { 0x8000 }
sub O_PATH () { 0x200000 }
sub PR_SET_SECUREBITS () { 28 }
sub PR_SET_NO_NEW_PRIVS () { 38 }
# Being root gives a program no capabilities, and that cannot be undone.
sub SECBIT_NOROOT_LOCKED () { 3 }

# These have the same numbers on every processor.
sub MOUNT_SETATTR () { 442 }
sub LANDLOCK_CREATE_RULESET () { 444 }
sub LANDLOCK_ADD_RULE () { 445 }
sub LANDLOCK_SCOPE_SIGNAL () { 2 }
sub LANDLOCK_READING () { 1 | 4 | 8 }
sub LANDLOCK_OF_FILES () { 1 | 2 | 4 | 1 << 14 }

my $cell = $ENV{CELL};
my @hidden = split /\n/, $ENV{HIDDEN};
my @read_only = split /\n/, $ENV{READ_ONLY};
my %call;

sub open_path {
  my ($path) = @_;
  return syscall $call{openat}, CURRENT_DIRECTORY, $path, O_PATH | CLOSE_ON_EXEC;
}

sub mount {
  my ($source, $target, $type, $flags, $options) = @_;
  syscall($call{mount}, $source, $target, $type, $flags, $options) == 0 or die "mount $target: $!\n";
}

sub make_read_only {
  my ($path, $flags) = @_;
  my $attributes = pack 'Q4', MS_RDONLY, 0, 0, 0;
  syscall(MOUNT_SETATTR, CURRENT_DIRECTORY, $path, $flags, $attributes, length $attributes) == 0 or die "mount_setattr $path: $!\n";
}

sub write_to {
  my ($path, $text) = @_;
  open my $file, '>', $path or return 0;
  return syswrite $file, $text;
}

# Root keeps every id, so that steps can run under other accounts. Anybody else may map only their own.
sub map_ids {
  my ($pid) = @_;
  for my $kind ('uid', 'gid') {
    open my $own, '<', "/proc/self/${kind}_map" or die "${kind}_map: $!\n";
    my $all = join '', map { my ($first, undef, $count) = split ' '; "$first $first $count\n" } <$own>;
    next if $> == 0 && write_to("/proc/$pid/${kind}_map", $all);

    my $id = $kind eq 'uid' ? $> : $) + 0;
    write_to("/proc/$pid/setgroups", 'deny');
    write_to("/proc/$pid/${kind}_map", "$id $id 1\n") or die "${kind}_map: $!\n";
  }
}

# Puts back, at its own path, something that was opened before its folder was covered.
sub expose {
  my ($path, $descriptor) = @_;
  my $source = "/proc/self/fd/$descriptor";
  mkdir substr($path, 0, pos $path), 0755 while $path =~ m{.(?=/)}g;
  if (-d $source) { mkdir $path } elsif (!-e $path) { open my $placeholder, '>', $path }
  mount($source, $path, 0, MS_BIND | MS_REC, 0);
  syscall $call{close}, $descriptor;
}

sub cover_private_paths {
  mount(0, '/', 0, MS_REC | MS_SLAVE, 0);
  my %opened = map { ($_, open_path($_)) } $cell, @read_only;
  my @folders = grep { -d } @hidden;
  mount('/dev/null', $_, 0, MS_BIND, 0) for grep { -f } @hidden;
  mount('tmpfs', $_, 'tmpfs', MS_NOSUID_NODEV_NOEXEC, 'mode=755,size=64k') for @folders;
  expose($_, $opened{$_}) for $cell, @read_only;
  make_read_only($_, AT_RECURSIVE) for @read_only;
  make_read_only($_, 0) for @folders;
  mount('proc', '/proc', 'proc', MS_NOSUID_NODEV_NOEXEC, 0);
}

# Returns in a new process inside the namespaces. The first process stays outside, to remove the cell in the end.
sub enter_namespaces {
  pipe my $mapped, my $tell_mapped or die "pipe: $!\n";
  my $pid = syscall $call{clone}, CLONE_NAMESPACES | CHILD_SIGNAL, 0, 0, 0, 0;
  die "clone: $!\n" if $pid < 0;

  if ($pid > 0) {
    map_ids($pid);
    syswrite STDOUT, pack 'a N/a*', 'P', $pid;
    syswrite $tell_mapped, '1';
    close $_ for \*STDIN, \*STDOUT;
    waitpid $pid, 0;
    remove_directory($cell) if $? == 0;
    exit 0;
  }

  syscall $call{prctl}, SET_DEATH_SIGNAL, KILL_SIGNAL, 0, 0, 0;
  close $tell_mapped;
  sysread $mapped, my $byte, 1 or exit 1;
  close $mapped;
  cover_private_paths();
}

sub allow {
  my ($ruleset, $path, $rights) = @_;
  my $descriptor = open_path($path);
  return if $descriptor < 0;
  my $rule = pack 'Q l', -d $path ? $rights : $rights & LANDLOCK_OF_FILES, $descriptor;
  syscall LANDLOCK_ADD_RULE, $ruleset, 1, $rule, 0;
  syscall $call{close}, $descriptor;
}

sub allow_around {
  my ($ruleset, $path, $all_rights) = @_;
  my $start = $path eq '/' ? '/' : "$path/";
  return if -l $path || grep { $_ eq $path } @hidden, @read_only;

  my $holds_hidden = grep { index($_, $start) == 0 } @hidden;
  my $holds_read_only = grep { index($_, $start) == 0 } @read_only;
  return allow($ruleset, $path, $all_rights) unless $holds_hidden || $holds_read_only;

  allow($ruleset, $path, LANDLOCK_READING) unless $holds_hidden;
  opendir my $folder, $path or return;
  allow_around($ruleset, "$start$_", $all_rights) for grep { !/^\.\.?\z/ } readdir $folder;
}

sub make_ruleset {
  my $version = syscall LANDLOCK_CREATE_RULESET, 0, 0, 1;
  die "Landlock: $!\n" if $version < 0;
  # Before version 3 it cannot forbid truncating a file.
  die "Landlock needs Linux 6.2 or later\n" if $version < 3;

  my $all_rights = (1 << 15) - 1;
  my $attributes = $version >= 6 ? pack('Q3', $all_rights, 0, LANDLOCK_SCOPE_SIGNAL) : pack('Q', $all_rights);
  my $ruleset = syscall LANDLOCK_CREATE_RULESET, $attributes, length $attributes, 0;
  die "Landlock: $!\n" if $ruleset < 0;
  allow_around($ruleset, '/', $all_rights);
  allow($ruleset, $_, LANDLOCK_READING) for @read_only;
  allow($ruleset, $cell, $all_rights);
  return $ruleset;
}

# Returns the Landlock ruleset that each step must put on itself, if there is one.
sub confine {
  %call = @_;
  my $ruleset;
  if ($ENV{CONFINE_WITH} eq 'namespace') { enter_namespaces() } else { $ruleset = make_ruleset() }

  # A process that has no capabilities may not set these bits, and has no need to.
  syscall $call{prctl}, PR_SET_SECUREBITS, SECBIT_NOROOT_LOCKED, 0, 0, 0;
  syscall($call{prctl}, PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 or die "no_new_privs: $!\n";
  return $ruleset;
}

1;
