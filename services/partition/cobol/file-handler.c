/* Linked into every COBOL phase, in front of GnuCOBOL's OPEN and CLOSE.
 *
 * OPEN asks the partition for the file (file-server.ts has the protocol). A KSDS arrives as a plain
 * file of its records, and is loaded into an indexed file, which CLOSE unloads again. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
#include <libcob.h>

void __real_cob_open(cob_file *, int, int, cob_field *);
void __real_cob_close(cob_file *, cob_field *, int, int);
void __real_cob_write(cob_file *, cob_field *, int, cob_field *, unsigned);
void __real_cob_file_sort_using(cob_file *, cob_file *);
void __real_cob_file_sort_giving(cob_file *, size_t, ...);
void __real_cob_stop_run(int);

enum { GIVING_MAX = 8, PATH_BYTES = 256, FAILED_RETURN_CODE = 16 };

/* A file between OPEN and CLOSE. */
struct use {
  struct use *next;
  cob_file *file;
  cob_field *assign;
  unsigned char organization;
  int mode;
  /* P: as it is. L: as lines. F and V: a KSDS of fixed or variable records. */
  char form;
  char records[PATH_BYTES];
  char opened[PATH_BYTES + 8];
  cob_field name;
};

static struct use *uses;
static int stopping;
static const cob_field_attr text = {COB_TYPE_ALPHANUMERIC, 0, 0, 0, NULL};

static void give_up(const cob_file *file, const char *cause) {
  fflush(stdout);
  fprintf(stderr, "OFB21E %s: %s.\n", file->select_name, cause);
  _exit(FAILED_RETURN_CODE);
}

/* The name is a path already, in which a $ means nothing. */
static void open_unmapped(cob_file *file, int mode, int sharing, cob_field *status) {
  cob_module *module = cob_get_global_ptr()->cob_current_module;
  unsigned char mapping = module->flag_filename_mapping;
  module->flag_filename_mapping = 0;
  __real_cob_open(file, mode, sharing, status);
  module->flag_filename_mapping = mapping;
}

static int load_record(struct use *use, cob_file *index, FILE *records) {
  unsigned char prefix[4];
  cob_field record = *index->record;
  record.size = index->record_max;
  if (use->form == 'V') {
    if (fread(prefix, sizeof prefix, 1, records) != 1) return 0;
    record.size = prefix[0] << 8 | prefix[1];
  }
  if (record.size < index->record_min || record.size > index->record_max)
    give_up(index, "the cluster has a record of a length that the FD does not allow. Correct the FD");
  if (fread(record.data, record.size, 1, records) != 1) return 0;

  cob_write(index, &record, 0, NULL, 0);
  if (index->file_status[0] != '0')
    give_up(index, "the cluster cannot be loaded. Check for room, and for alternate keys that need WITH DUPLICATES");
  return 1;
}

static int unload_record(struct use *use, cob_file *index, FILE *records) {
  cob_read_next(index, NULL, COB_READ_NEXT);
  if (index->file_status[0] == '1') return 0;
  if (index->file_status[0] != '0') give_up(index, "the changed cluster cannot be read back");

  size_t size = index->record->size;
  unsigned char prefix[4] = {size >> 8, size & 255, 0, 0};
  if (use->form == 'V') fwrite(prefix, sizeof prefix, 1, records);
  return fwrite(index->record->data, size, 1, records);
}

/* Works on a copy of the FD, and leaves the program's record area and status as they were. */
static void convert(struct use *use, int loading) {
  unsigned char status[4] = "00";
  cob_file index = *use->file;
  cob_field record = *index.record;
  unsigned char *area = malloc(index.record_max);
  FILE *records = fopen(use->records, loading ? "rb" : "wb");
  if (!area || !records) give_up(&index, "its copy in the job's directory cannot be opened");

  memcpy(area, record.data, index.record_max);
  index.file_status = status;
  index.variable_record = NULL;
  index.access_mode = COB_ACCESS_DYNAMIC;
  index.open_mode = COB_OPEN_CLOSED;
  index.assign = &use->name;
  open_unmapped(&index, loading ? COB_OPEN_OUTPUT : COB_OPEN_INPUT, 0, NULL);
  if (status[0] != '0') give_up(&index, "GnuCOBOL cannot open an indexed file. Install one that has an ISAM handler");
  while (loading ? load_record(use, &index, records) : unload_record(use, &index, records)) continue;
  __real_cob_close(&index, NULL, COB_CLOSE_NORMAL, 1);
  if (ferror(records) || fclose(records)) give_up(&index, "the job's directory has no room for it");

  *index.record = record;
  memcpy(record.data, area, index.record_max);
  free(area);
}

static int is_cluster(const struct use *use) {
  return use->form == 'F' || use->form == 'V';
}

static int has_linage(const cob_file *file) {
  return file->flag_select_features & COB_SELECT_LINAGE;
}

static FILE *send_question(cob_file *file, int mode, const char *name) {
  struct sockaddr_un address = {AF_UNIX, ""};
  strncpy(address.sun_path, getenv("OPSFRAME_FILE_SOCKET"), sizeof address.sun_path - 1);
  int partition = socket(AF_UNIX, SOCK_STREAM, 0);
  if (connect(partition, (struct sockaddr *)&address, sizeof address))
    give_up(file, "the partition cannot be asked for it. Stay in the job's directory");

  cob_field *key = file->organization == COB_ORG_INDEXED ? file->keys[0].field : NULL;
  int organization = has_linage(file) ? COB_ORG_LINE_SEQUENTIAL : file->organization;
  dprintf(partition, "%d %d %zu %zu %td %zu %d %s\n", mode, organization, file->record_min, file->record_max,
          key ? key->data - file->record->data : 0, key ? key->size : 0, file->flag_optional, name);
  return fdopen(partition, "r");
}

/* Points the FD at the partition's copy. Gives a file status, or 0. */
static int begin(cob_file *file, int mode, struct use **result) {
  char name[PATH_BYTES] = "";
  *result = NULL;
  if (!getenv("OPSFRAME_FILE_SOCKET") || !file->assign || COB_FILE_SPECIAL(file) || file->open_mode != COB_OPEN_CLOSED)
    return 0;
  int length = file->assign->size;
  while (length > 0 && file->assign->data[length - 1] == ' ') length--;
  snprintf(name, sizeof name, "%.*s", length, file->assign->data);
  if (strchr(name, '/')) return 0;

  /* The partition may have something to say in the listing. */
  fflush(stdout);
  int status = 0;
  struct use *use = calloc(1, sizeof *use);
  FILE *answer = send_question(file, mode, name);
  if (!use || !answer || fscanf(answer, "%d %c %255s", &status, &use->form, use->records) != 3)
    give_up(file, "the partition did not answer");
  fclose(answer);
  if (status) {
    free(use);
    return status;
  }

  use->file = file;
  use->assign = file->assign;
  use->organization = file->organization;
  use->mode = mode;
  use->name.size = sprintf(use->opened, is_cluster(use) ? "%s.index" : "%s", use->records);
  use->name.data = (unsigned char *)use->opened;
  use->name.attr = &text;
  if (is_cluster(use) && mode != COB_OPEN_OUTPUT) convert(use, 1);
  if (use->form == 'L' || has_linage(file)) file->organization = COB_ORG_LINE_SEQUENTIAL;
  file->assign = &use->name;
  use->next = uses;
  uses = *result = use;
  return 0;
}

static void end(cob_file *file, int was_open) {
  struct use **link = &uses;
  while (*link && (*link)->file != file) link = &(*link)->next;
  struct use *use = *link;
  if (!use) return;

  *link = use->next;
  if (was_open && is_cluster(use) && use->mode != COB_OPEN_INPUT) convert(use, 0);
  file->assign = use->assign;
  file->organization = use->organization;
  free(use);
}

void __wrap_cob_open(cob_file *file, int mode, int sharing, cob_field *status_field) {
  struct use *use;
  int status = begin(file, mode, &use);
  if (status) {
    char digits[2] = {'0' + status / 10, '0' + status % 10};
    memcpy(file->file_status, digits, 2);
    if (status_field) memcpy(status_field->data, digits, 2);
    cob_get_global_ptr()->cob_error_file = file;
    cob_set_exception(COB_EC_I_O_PERMANENT_ERROR);
    return;
  }
  if (!use) return __real_cob_open(file, mode, sharing, status_field);

  open_unmapped(file, use->form == 'L' && mode == COB_OPEN_OUTPUT ? COB_OPEN_EXTEND : mode, sharing, status_field);
  file->assign = use->assign;
  if (file->open_mode == COB_OPEN_CLOSED) end(file, 0);
}

void __wrap_cob_close(cob_file *file, cob_field *status_field, int option, int forget) {
  __real_cob_close(file, status_field, option, forget);
  if (file->open_mode == COB_OPEN_CLOSED || file->open_mode == COB_OPEN_LOCKED) end(file, 1);
}

/* GnuCOBOL does ADVANCING with bare line feeds, which would shift fixed records and leave a printed line open. */
void __wrap_cob_write(cob_file *file, cob_field *record, int options, cob_field *status_field, unsigned page_check) {
  int spacing = COB_WRITE_MASK | COB_WRITE_LINES | COB_WRITE_PAGE | COB_WRITE_CHANNEL | COB_WRITE_AFTER | COB_WRITE_BEFORE;
  int is_text = file->organization == COB_ORG_LINE_SEQUENTIAL && file->open_mode != COB_OPEN_CLOSED && file->file;
  if (!has_linage(file) && !is_text) options &= ~spacing;
  else if (!has_linage(file) && !(options & COB_WRITE_BEFORE)) {
    if (options & COB_WRITE_PAGE) fputc('\f', file->file);
    for (int line = 1; options & COB_WRITE_LINES && line < (options & COB_WRITE_MASK); line++) fputc('\n', file->file);
    options = (options & ~spacing) | COB_WRITE_BEFORE | COB_WRITE_LINES | 1;
  }
  __real_cob_write(file, record, options, status_field, page_check);

  /* The listing has DISPLAY's lines between these. */
  for (struct use *use = uses; is_text && use; use = use->next)
    if (use->file == file && use->form == 'L') fflush(file->file);
}

/* The SORT verb opens its files inside GnuCOBOL. */
static void begin_for_sort(cob_file *file, int mode) {
  struct use *use;
  if (mode == COB_OPEN_OUTPUT && file->record_min != file->record_max && file->organization != COB_ORG_LINE_SEQUENTIAL)
    give_up(file, "GIVING would pad its variable records. Write them in an OUTPUT PROCEDURE, or use // EXEC SORT");
  if (begin(file, mode, &use) || (use && mode == COB_OPEN_INPUT && access(use->records, R_OK)))
    give_up(file, "SORT cannot open it");
}

void __wrap_cob_file_sort_using(cob_file *sort, cob_file *file) {
  begin_for_sort(file, COB_OPEN_INPUT);
  __real_cob_file_sort_using(sort, file);
  end(file, 1);
}

void __wrap_cob_file_sort_giving(cob_file *sort, size_t count, ...) {
  cob_file *files[GIVING_MAX] = {NULL};
  if (count > GIVING_MAX) give_up(sort, "GIVING names over 8 files. Name fewer");

  va_list given;
  va_start(given, count);
  for (size_t i = 0; i < count; i++) begin_for_sort(files[i] = va_arg(given, cob_file *), COB_OPEN_OUTPUT);
  va_end(given);
  __real_cob_file_sort_giving(sort, count, files[0], files[1], files[2], files[3], files[4], files[5], files[6], files[7]);
  for (size_t i = 0; i < count; i++) end(files[i], 1);
}

/* A program that ends closes its files, and by then it may have left its last module. */
void __wrap_cob_stop_run(int return_code) {
  static cob_module none;
  cob_global *global = cob_get_global_ptr();
  cob_module *module = global->cob_current_module;
  if (!module) global->cob_current_module = &none;
  while (uses) {
    cob_file *file = uses->file;
    __real_cob_close(file, NULL, COB_CLOSE_NORMAL, 0);
    end(file, 1);
  }
  global->cob_current_module = module;
  stopping = 1;
  __real_cob_stop_run(return_code);
}

/* GnuCOBOL ends a program that fails with 1, which a job would take for less than a warning. */
__attribute__((destructor)) static void fail_unless_stopping(void) {
  if (stopping) return;
  fflush(NULL);
  _exit(FAILED_RETURN_CODE);
}
