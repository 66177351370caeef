/* CALL of a program that is not in this phase: a cataloged phase, or a service of Language Environment. */

void *__real_cob_resolve_cobol(const char *, int, int);
void *__real_cob_call_field(const cob_field *, const struct cob_call_struct *, unsigned, int);
void __real_cob_cancel(const char *);
void __real_cob_cancel_field(const cob_field *, const struct cob_call_struct *);

enum { NAME_BYTES = 64, ARGUMENT_BYTES_MAX = 1024, ARGUMENTS_MAX = 16 };

/* A phase that was asked for. Its name need not be that of its program. */
struct phase {
  struct phase *next;
  char name[NAME_BYTES];
  char program[NAME_BYTES];
};

static struct phase *phases;

static void name_in(const cob_field *field, char *name) {
  int length = field->size;
  while (length > 0 && field->data[length - 1] == ' ') length--;
  snprintf(name, NAME_BYTES, "%.*s", length, field->data);
}

static const char *program_of(const char *name) {
  for (struct phase *phase = phases; phase; phase = phase->next)
    if (!strcmp(phase->name, name)) return phase->program;
  return NULL;
}

/* The answer is the program's name, a blank and the path of a shared object; or else why there is none. */
static const char *load(const char *name, int must_exist) {
  if (program_of(name)) return program_of(name);
  if (!has_partition()) return name;
  struct answer answer = ask(name, strlen(name), "PHASE");
  if (answer.status && must_exist) abend("%s", answer.data);
  if (answer.status) return name;

  char *path = strchr((char *)answer.data, ' ');
  *path++ = 0;
  if (!dlopen(path, RTLD_NOW | RTLD_GLOBAL)) abend("phase %s cannot be loaded: %s; link it again", name, dlerror());
  struct phase *phase = malloc(sizeof *phase);
  snprintf(phase->name, NAME_BYTES, "%s", name);
  snprintf(phase->program, NAME_BYTES, "%s", answer.data);
  phase->next = phases;
  phases = phase;
  return phase->program;
}

static void *resolve(const char *name, int fold, int must_exist) {
  const char *program = load(name, must_exist);
  cob_get_global_ptr()->cob_exception_code = 0;
  return __real_cob_resolve_cobol(program, fold, must_exist);
}

void *__wrap_cob_resolve_cobol(const char *name, int fold, int must_exist) {
  void *entry = program_of(name) ? NULL : __real_cob_resolve_cobol(name, fold, 0);
  return entry ? entry : resolve(name, fold, must_exist);
}

void *__wrap_cob_call_field(const cob_field *field, const struct cob_call_struct *nested, unsigned must_exist, int fold) {
  char name[NAME_BYTES];
  name_in(field, name);
  void *entry = program_of(name) ? NULL : __real_cob_call_field(field, nested, 0, fold);
  return entry ? entry : resolve(name, fold, must_exist);
}

void __wrap_cob_cancel(const char *name) {
  __real_cob_cancel(program_of(name) ? program_of(name) : name);
}

void __wrap_cob_cancel_field(const cob_field *field, const struct cob_call_struct *nested) {
  char name[NAME_BYTES];
  name_in(field, name);
  if (program_of(name)) __real_cob_cancel(program_of(name));
  else __real_cob_cancel_field(field, nested);
}

/* Sends the arguments to services/calls.ts, each behind a line with its size and byte order, and takes them back. */
static int call_service(const char *name) {
  int count = cob_get_global_ptr()->cob_call_params;
  cob_field **fields = current_module()->cob_procedure_params;
  size_t sizes[ARGUMENTS_MAX], size;
  char *text;
  if (count > ARGUMENTS_MAX) abend("%s has too many arguments; correct the CALL", name);

  FILE *question = open_memstream(&text, &size);
  fprintf(question, "%s", name);
  for (int i = 0; i < count; i++) {
    sizes[i] = !fields[i] || !fields[i]->data ? 0 : fields[i]->size < ARGUMENT_BYTES_MAX ? fields[i]->size : ARGUMENT_BYTES_MAX;
    int is_native = sizes[i] && COB_FIELD_TYPE(fields[i]) == COB_TYPE_NUMERIC_BINARY && !COB_FIELD_BINARY_SWAP(fields[i]);
    fprintf(question, " %zu %d", sizes[i], is_native);
  }
  fputc('\n', question);
  for (int i = 0; i < count; i++) if (sizes[i]) fwrite(fields[i]->data, 1, sizes[i], question);
  fclose(question);

  struct cob_time now = cob_get_current_date_and_time();
  struct answer answer = ask(text, size, "SERVICE %d %d %d %d %d %d %d %d", now.year, now.month, now.day_of_month, now.hour,
                             now.minute, now.second, now.nanosecond / 1000000, now.utc_offset);
  if (answer.status) abend("%s", answer.data);
  /* A literal is in storage that cannot be written, so only what has changed is copied. */
  const char *sent = strchr(text, '\n') + 1;
  for (size_t i = 0, at = 0; i < (size_t)count; at += sizes[i++])
    if (memcmp(sent + at, answer.data + at, sizes[i])) memcpy(fields[i]->data, answer.data + at, sizes[i]);
  free(text);
  return 0;
}

/* These are weak, so that a site's own program of such a name is taken first. */
#define SERVICE(name) __attribute__((weak)) int name(void) { return call_service(#name); }
SERVICE(CEECBLDY) SERVICE(CEEDATE) SERVICE(CEEDATM) SERVICE(CEEDAYS) SERVICE(CEEDYWK) SERVICE(CEEGMT) SERVICE(CEEGMTO)
SERVICE(CEEISEC) SERVICE(CEELOCT) SERVICE(CEESECI) SERVICE(CEESECS) SERVICE(CEEUTC)

/* Programs often call these without arguments. */
static int abend_on_request(const char *name) {
  cob_field *code = cob_get_global_ptr()->cob_call_params > 0 ? current_module()->cob_procedure_params[0] : NULL;
  abend("it called %s for the user abend U%04d; see what it displayed before", name, code ? cob_get_int(code) & 0xfff : 0);
  return 0;
}

#define ABEND(name) __attribute__((weak)) int name(void) { return abend_on_request(#name); }
ABEND(CEE3ABD) ABEND(CEE5ABD) ABEND(ILBOABN0)
