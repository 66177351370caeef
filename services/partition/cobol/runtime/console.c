/* DISPLAY UPON CONSOLE, ACCEPT FROM CONSOLE and STOP with a literal. */

void __real_cob_display(int, int, int, ...);
void __real_cob_accept(cob_field *);
cob_field *__real_cob_intr_locale_date(int, int, cob_field *, cob_field *);

enum { PUNCH_DEVICE = 3 };

static int is_for_console;

/* GnuCOBOL does not tell CONSOLE from SYSLST, so statements.ts puts a call of this before each such statement. */
int opsframe_console(void) {
  is_for_console = has_partition();
  return 0;
}

void __wrap_cob_display(int device, int newline, int count, ...) {
  FILE *listing = stdout;
  char *text = NULL;
  size_t size = 0;
  const char *punch = device == PUNCH_DEVICE ? getenv("SYSPCH") : NULL;
  if (is_for_console || punch) {
    stdout = punch ? fopen(punch, "a") : open_memstream(&text, &size);
    device = 0;
  }
  if (!stdout) {
    stdout = listing;
    fail("DISPLAY", strerror(errno));
  }

  va_list fields;
  va_start(fields, count);
  for (int i = 1; i <= count; i++)
    __real_cob_display(device, newline && i == count, 1, spared(va_arg(fields, cob_field *)));
  va_end(fields);
  if (stdout == listing) return;

  int failed = fclose(stdout);
  stdout = listing;
  if (failed) fail("DISPLAY", strerror(errno));
  if (is_for_console) ask(text, size < ANSWER_BYTES ? size : ANSWER_BYTES, "SAY");
  is_for_console = 0;
  free(text);
}

static const cob_field_attr text_attributes = {COB_TYPE_ALPHANUMERIC, 0, 0, 0, NULL};

/* STOP with a literal displays it and then accepts nothing. */
void __wrap_cob_accept(cob_field *field) {
  if (!is_for_console && (field || !has_partition())) return __real_cob_accept(field);
  is_for_console = 0;
  struct answer reply = ask("", 0, "ASK");
  cob_field text = {reply.size ? reply.size : 1, reply.size ? reply.data : (unsigned char *)" ", &text_attributes};
  if (field) cob_move(&text, field);
}

/* statements.ts writes DOS/VS COBOL's register CURRENT-DATE as FUNCTION LOCALE-DATE (0), which is no date. */
cob_field *__wrap_cob_intr_locale_date(int offset, int length, cob_field *date, cob_field *locale) {
  static char shown[40];
  static cob_field result = {8, (unsigned char *)shown, &text_attributes};
  if (cob_get_int(date) != 0) return __real_cob_intr_locale_date(offset, length, date, locale);

  struct cob_time now = cob_get_current_date_and_time();
  int day_first = getenv("OPSFRAME_COBOL_DAY_FIRST") != NULL;
  sprintf(shown, "%02d/%02d/%02d", day_first ? now.day_of_month : now.month, day_first ? now.month : now.day_of_month,
          now.year % 100);
  return &result;
}
