/* Starts the phase's main program with its PARM, and tells the partition how it ended. */

void __real_cob_stop_run(int);

enum { RETURN_CODE_MAX = 4095, EXIT_STATUS_MAX = 255, PARM_BYTES = 32767 };

/* LNKEDT defines it. */
extern const char opsframe_entry[];

static int is_stopping;

/* A program that ends closes its files, and by then it may have left its last module. */
void __wrap_cob_stop_run(int return_code) {
  static cob_module none;
  cob_module *module = current_module();
  if (!module) cob_get_global_ptr()->cob_current_module = &none;
  while (uses) close_file(uses->file, NULL, COB_CLOSE_NORMAL, 0, 0);
  cob_get_global_ptr()->cob_current_module = module;

  if (return_code < 0 || return_code > RETURN_CODE_MAX) return_code = RETURN_CODE_MAX;
  if (has_partition()) ask("", 0, "END %d", return_code);
  is_stopping = 1;
  __real_cob_stop_run(return_code > EXIT_STATUS_MAX ? EXIT_STATUS_MAX : return_code);
}

/* GnuCOBOL ends a program that fails with 1, which a job would take for less than a warning. */
__attribute__((destructor)) static void fail_unless_stopping(void) {
  if (is_stopping) return;
  fflush(NULL);
  _exit(FAILED_RETURN_CODE);
}

static void on_fault(int signal) {
  if (signal == SIGFPE) abend_on_division();
  abend("it used storage that is not its own (S0C4); check its subscripts and its LINKAGE SECTION, or compile it with CBL SSRANGE");
}

int main(int count, char **words) {
  /* A halfword with the length, and then the text. */
  static unsigned char parm[2 + PARM_BYTES];
  const char *text = getenv("OPSFRAME_COBOL_PARM");
  if (!text) text = count > 1 ? words[1] : "";
  size_t length = strnlen(text, PARM_BYTES);
  memset(parm, ' ', sizeof parm);
  parm[0] = length >> 8;
  parm[1] = length & 0xff;
  memcpy(parm + 2, text, length);

  cob_init(count, words);
  has_partition();
  signal(SIGFPE, on_fault);
  signal(SIGSEGV, on_fault);
  signal(SIGBUS, on_fault);
  int (*program)() = (int (*)())__real_cob_resolve_cobol(opsframe_entry, 0, 1);
  __wrap_cob_stop_run(program(parm, NULL, NULL, NULL, NULL, NULL, NULL, NULL));
}
