/* OPEN asks the partition for the file. A sequential one is a copy in the job's directory, which GnuCOBOL reads and
 * writes. The records of a KSDS or an RRDS are asked for one by one, in keyed.c. */

void __real_cob_open(cob_file *, int, int, cob_field *);
void __real_cob_close(cob_file *, cob_field *, int, int);
void __real_cob_write(cob_file *, cob_field *, int, cob_field *, unsigned);

enum { PATH_BYTES = 256 };

/* A file between OPEN and CLOSE. */
struct use {
  struct use *next;
  cob_file *file;
  long handle;
  unsigned char organization;
  /* P: as it is. L: as lines. K: by key. */
  char form;
  char path[PATH_BYTES];
  /* Records of a cluster that have been read ahead, of which those from `taken` on are still to come. */
  unsigned char *ahead;
  size_t taken;
  int ahead_count;
};

/* What the compiler found out about an FD, by the address of its name. */
struct description {
  struct description *next;
  const char *name;
  const char *text;
};

static struct use *uses;
static struct description *descriptions;
/* The carriage control of the next WRITE, if that has AFTER POSITIONING. */
static int positioning;

const char *opsframe_described(const char *name, const char *text) {
  struct description *description = malloc(sizeof *description);
  *description = (struct description){descriptions, strdup(name), text};
  descriptions = description;
  return description->name;
}

int opsframe_position(const unsigned char *control) {
  positioning = *control ? *control : ' ';
  return 0;
}

static struct use *use_of(const cob_file *file) {
  struct use *use = uses;
  while (use && use->file != file) use = use->next;
  return use;
}

static void set_status(cob_file *file, cob_field *status_field, int status) {
  static const int exceptions[] = {0, COB_EC_I_O_AT_END, COB_EC_I_O_INVALID_KEY, COB_EC_I_O_PERMANENT_ERROR,
                                   COB_EC_I_O_LOGIC_ERROR};
  char digits[2] = {'0' + status / 10, '0' + status % 10};
  memcpy(file->file_status, digits, 2);
  if (status_field) memcpy(status_field->data, digits, 2);
  cob_get_global_ptr()->cob_error_file = file;
  cob_get_global_ptr()->cob_exception_code = 0;
  if (status >= 10) cob_set_exception(exceptions[status / 10]);
}

static int has_linage(const cob_file *file) {
  return file->flag_select_features & COB_SELECT_LINAGE;
}

static struct answer ask_to_open(cob_file *file, int mode, const char *name) {
  struct description *description = descriptions;
  while (description && description->name != file->select_name) description = description->next;

  char *text;
  size_t size;
  FILE *question = open_memstream(&text, &size);
  fprintf(question, "%s\n", name);
  for (size_t i = 0; file->organization == COB_ORG_INDEXED && i < file->nkeys; i++) {
    cob_file_key *key = &file->keys[i];
    if (key->count_components > 1 || key->tf_suppress)
      fail(file->select_name, "VSAM has no split or suppressed keys. Make each key one field");
    fprintf(question, "%td %zu %d,", key->field->data - file->record->data, key->field->size, key->tf_duplicates);
  }
  fprintf(question, "\n%s", description ? description->text : "");
  fclose(question);

  int organization = has_linage(file) ? COB_ORG_LINE_SEQUENTIAL : file->organization;
  struct answer answer = ask(text, size, "OPEN %d %d %zu %zu %d %d", mode, organization, file->record_min,
                             file->record_max, file->flag_optional, file->access_mode == COB_ACCESS_SEQUENTIAL);
  free(text);
  return answer;
}

/* Gives the status of the partition's part of a CLOSE. */
static int end_use(struct use *use, int by_program) {
  struct use **link = &uses;
  while (*link != use) link = &(*link)->next;
  *link = use->next;
  use->file->organization = use->organization;
  int status = ask("", 0, "CLOSE %ld %d", use->handle, by_program).status;
  free(use->ahead);
  free(use);
  return status;
}

static void open_copy(struct use *use, int mode, int sharing, cob_field *status_field) {
  cob_file *file = use->file;
  cob_field *assign = file->assign;
  cob_field path = {strlen(use->path), (unsigned char *)use->path, &text_attributes};
  unsigned char mapping = current_module()->flag_filename_mapping;
  if (use->form == 'L' || has_linage(file)) file->organization = COB_ORG_LINE_SEQUENTIAL;

  /* The name is a path already, in which a $ means nothing. */
  current_module()->flag_filename_mapping = 0;
  file->assign = &path;
  __real_cob_open(file, use->form == 'L' && mode == COB_OPEN_OUTPUT ? COB_OPEN_EXTEND : mode, sharing, status_field);
  file->assign = assign;
  current_module()->flag_filename_mapping = mapping;
  if (file->open_mode == COB_OPEN_CLOSED) end_use(use, 0);
}

void __wrap_cob_open(cob_file *file, int mode, int sharing, cob_field *status_field) {
  if (use_of(file)) return set_status(file, status_field, COB_STATUS_41_ALREADY_OPEN);
  char name[PATH_BYTES] = "";
  int length = file->assign ? file->assign->size : 0;
  while (length > 0 && file->assign->data[length - 1] == ' ') length--;
  if (length > 0) snprintf(name, sizeof name, "%.*s", length, file->assign->data);
  if (!has_partition() || !file->assign || COB_FILE_SPECIAL(file) || file->open_mode != COB_OPEN_CLOSED || strchr(name, '/'))
    return __real_cob_open(file, mode, sharing, status_field);

  struct answer answer = ask_to_open(file, mode, name);
  set_status(file, status_field, answer.status);
  if (answer.status >= 10) return;

  struct use *use = malloc(sizeof *use);
  *use = (struct use){uses, file, answer.number, file->organization, answer.data[0], ""};
  snprintf(use->path, sizeof use->path, "%s", answer.data + 2);
  uses = use;
  if (use->form != 'K') open_copy(use, mode, sharing, status_field);
}

static void close_file(cob_file *file, cob_field *status_field, int option, int forget, int by_program) {
  struct use *use = use_of(file);
  if (use && use->form == 'K') {
    if (option == COB_CLOSE_LOCK) file->open_mode = COB_OPEN_LOCKED;
    return set_status(file, status_field, end_use(use, by_program));
  }
  __real_cob_close(file, status_field, option, forget);
  if (use && (file->open_mode == COB_OPEN_CLOSED || file->open_mode == COB_OPEN_LOCKED)) end_use(use, by_program);
}

void __wrap_cob_close(cob_file *file, cob_field *status_field, int option, int forget) {
  close_file(file, status_field, option, forget, 1);
}

static int spacing_of(int control) {
  if (control == '0' || control == '-') return COB_WRITE_AFTER | COB_WRITE_LINES | (control == '0' ? 2 : 3);
  return COB_WRITE_AFTER | (control == '1' ? COB_WRITE_PAGE : COB_WRITE_LINES | 1);
}

/* GnuCOBOL does ADVANCING with bare line feeds, which would shift fixed records and leave a printed line open. */
static void write_sequential(cob_file *file, cob_field *record, int options, cob_field *status_field, unsigned page_check) {
  int spacing = COB_WRITE_MASK | COB_WRITE_LINES | COB_WRITE_PAGE | COB_WRITE_CHANNEL | COB_WRITE_AFTER | COB_WRITE_BEFORE;
  int is_text = file->organization == COB_ORG_LINE_SEQUENTIAL && file->open_mode != COB_OPEN_CLOSED && file->file;
  unsigned char *area = file->record->data;
  /* Under POSITIONING, a record's first byte is its carriage control, and is not printed. */
  int is_shifted = positioning && is_text;
  if (positioning) {
    options = (options & ~spacing) | spacing_of(positioning);
    area[0] = positioning;
  }
  if (is_shifted) {
    memmove(area, area + 1, record->size - 1);
    area[record->size - 1] = ' ';
  }

  if (!has_linage(file) && !is_text) options &= ~spacing;
  else if (!has_linage(file) && !(options & COB_WRITE_BEFORE)) {
    if (options & COB_WRITE_PAGE) fputc('\f', file->file);
    for (int line = 1; options & COB_WRITE_LINES && line < (options & COB_WRITE_MASK); line++) fputc('\n', file->file);
    options = (options & ~spacing) | COB_WRITE_BEFORE | COB_WRITE_LINES | 1;
  }
  __real_cob_write(file, record, options, status_field, page_check);
  if (is_shifted) {
    memmove(area + 1, area, record->size - 1);
    area[0] = positioning;
  }
  positioning = 0;

  /* The listing has DISPLAY's lines between these. */
  if (is_text && use_of(file) && use_of(file)->form == 'L') fflush(file->file);
}
