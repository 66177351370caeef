/* The program's questions to its partition. channel.ts has the protocol. */

enum { ANSWER_BYTES = 1 << 17, FAILED_RETURN_CODE = 16 };

struct answer {
  int status;
  long number;
  size_t size;
  /* Followed by a NUL, and good until the next question. */
  unsigned char *data;
};

static FILE *questions, *answers;

static cob_module *current_module(void) {
  return cob_get_global_ptr()->cob_current_module;
}

static void fail(const char *name, const char *cause) {
  fflush(stdout);
  fprintf(stderr, "OFB21E %s: %s.\n", name, cause);
  _exit(FAILED_RETURN_CODE);
}

/* False for a phase that runs outside a job. */
static int has_partition(void) {
  const char *path = getenv("OPSFRAME_FILE_SOCKET");
  if (questions || !path) return questions != NULL;

  struct sockaddr_un address = {AF_UNIX, ""};
  strncpy(address.sun_path, path, sizeof address.sun_path - 1);
  int partition = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (connect(partition, (struct sockaddr *)&address, sizeof address))
    fail(path, "the partition cannot be reached. Start the program in the job's directory");
  questions = fdopen(partition, "w");
  answers = fdopen(partition, "r");
  return 1;
}

/* `format` gives the verb and its numbers. */
static struct answer ask(const void *data, size_t size, const char *format, ...) {
  static unsigned char received[ANSWER_BYTES + 1];
  struct answer answer = {0, 0, 0, received};
  if (!has_partition()) fail(format, "this works only in a step of a job");

  /* The partition may have something to say in the listing. */
  fflush(stdout);
  va_list numbers;
  va_start(numbers, format);
  vfprintf(questions, format, numbers);
  va_end(numbers);
  fprintf(questions, " %zu\n", size);
  fwrite(data, 1, size, questions);
  fflush(questions);

  if (fscanf(answers, "%d %ld %zu", &answer.status, &answer.number, &answer.size) != 3 || fgetc(answers) != '\n' ||
      answer.size > ANSWER_BYTES || fread(received, 1, answer.size, answers) != answer.size)
    fail("THE PROGRAM", "the partition did not answer");
  received[answer.size] = 0;
  return answer;
}

/* Ends the step abnormally, and names the statement that is running. */
static void abend(const char *format, ...) {
  char text[1024];
  int length = 0;
  cob_module *module = current_module();
  if (module && module->module_stmt && module->module_sources) {
    const char *source = module->module_sources[COB_GET_FILE_NUM(module->module_stmt)];
    const char *name = strrchr(source, '/') ? strrchr(source, '/') + 1 : source;
    length = sprintf(text, "in %.64s at line %u", module->module_name, COB_GET_LINE_NUM(module->module_stmt));
    if (strstr(name, ".cpy")) length += sprintf(text + length, " of copybook %.*s", (int)strcspn(name, "."), name);
    length += sprintf(text + length, ": ");
  }

  va_list values;
  va_start(values, format);
  vsnprintf(text + length, sizeof text - length, format, values);
  va_end(values);
  fflush(NULL);
  if (!has_partition()) fail("ABEND", text);
  ask(text, strlen(text), "ABEND");
  _exit(FAILED_RETURN_CODE);
}
