/* Linked into every COBOL phase, in front of GnuCOBOL's library. It is compiled as one unit, since that is quickest.
 * The linker sends a program's calls of cob_name to __wrap_cob_name, and __real_cob_name is GnuCOBOL's own. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <gmp.h>
#include <libcob.h>

#include "channel.c"
#include "arithmetic.c"
#include "expressions.c"
#include "console.c"
#include "files.c"
#include "keyed.c"
#include "sort.c"
#include "calls.c"
#include "main.c"
