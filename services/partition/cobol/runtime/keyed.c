/* The statements of a file that is a KSDS or an RRDS. The partition carries them out, in files/keyed-file.ts. */

void __real_cob_read(cob_file *, cob_field *, cob_field *, int);
void __real_cob_read_next(cob_file *, cob_field *, int);
void __real_cob_start(cob_file *, int, cob_field *, cob_field *, cob_field *);
void __real_cob_rewrite(cob_file *, cob_field *, int, cob_field *);
void __real_cob_delete(cob_file *, cob_field *);

static int is_keyed(const cob_file *file) {
  return use_of(file) && use_of(file)->form == 'K';
}

static cob_field *relative_key_of(const cob_file *file) {
  return file->organization == COB_ORG_RELATIVE && file->keys ? file->keys[0].field : NULL;
}

/* START may name the first part of a key. */
static int number_of_key(const cob_file *file, const cob_field *key) {
  int found = 0;
  for (int i = file->nkeys - 1; key && file->organization == COB_ORG_INDEXED && i >= 0; i--) {
    const cob_field *known = file->keys[i].field;
    if (known->data == key->data && known->size == key->size) return i;
    if (known->data == key->data && known->size > key->size) found = i;
  }
  return found;
}

static void conclude(cob_file *file, cob_field *status_field, struct answer answer) {
  cob_field *relative_key = relative_key_of(file);
  if (answer.size > 0) {
    memcpy(file->record->data, answer.data, answer.size);
    file->record->size = answer.size;
    if (file->variable_record) cob_set_int(file->variable_record, answer.size);
  }
  if (relative_key && answer.number > 0) {
    cob_set_int(relative_key, answer.number);
    if (cob_get_llint(relative_key) != answer.number)
      abend("the RELATIVE KEY of %s cannot hold %ld; give it more digits", file->select_name, answer.number);
  }
  set_status(file, status_field, answer.status);
}

static void carry_out(const char *verb, cob_file *file, cob_field *status_field, size_t size, int key, int how, size_t key_size) {
  struct use *use = use_of(file);
  long long slot = relative_key_of(file) ? cob_get_llint(relative_key_of(file)) : 0;
  int unread = use->ahead_count;
  use->ahead_count = 0;
  conclude(file, status_field,
           ask(file->record->data, size, "%s %ld %lld %d %d %zu %d", verb, use->handle, slot, key, how, key_size, unread));
}

/* AHEAD is answered with some records, each behind its status, slot and length in 1, 4 and 2 bytes. */
static void read_forwards(cob_file *file, cob_field *status_field) {
  struct use *use = use_of(file);
  if (use->ahead_count == 0) {
    struct answer answer = ask("", 0, "AHEAD %ld", use->handle);
    if (answer.size == 0) return conclude(file, status_field, answer);
    use->ahead = memcpy(realloc(use->ahead, answer.size), answer.data, answer.size);
    use->ahead_count = answer.number;
    use->taken = 0;
  }
  unsigned char *head = use->ahead + use->taken;
  struct answer next = {head[0], (long)head[1] << 24 | head[2] << 16 | head[3] << 8 | head[4], head[5] << 8 | head[6], head + 7};
  use->taken += 7 + next.size;
  use->ahead_count--;
  conclude(file, status_field, next);
}

static void put(const char *verb, cob_file *file, cob_field *record, cob_field *status_field) {
  size_t size = file->variable_record ? (size_t)cob_get_int(file->variable_record) : record->size;
  if (file->record_min == file->record_max) size = file->record_max;
  if (size < file->record_min || size > file->record_max) set_status(file, status_field, COB_STATUS_44_RECORD_OVERFLOW);
  else carry_out(verb, file, status_field, size, 0, 0, 0);
}

void __wrap_cob_read_next(cob_file *file, cob_field *status_field, int options) {
  if (!is_keyed(file)) __real_cob_read_next(file, status_field, options);
  else if (options & COB_READ_PREVIOUS) carry_out("NEXT", file, status_field, 0, 0, 1, 0);
  else read_forwards(file, status_field);
}

void __wrap_cob_read(cob_file *file, cob_field *key, cob_field *status_field, int options) {
  if (!is_keyed(file)) __real_cob_read(file, key, status_field, options);
  else if (!key) __wrap_cob_read_next(file, status_field, options);
  else carry_out("READ", file, status_field, file->record_max, number_of_key(file, key), 0, 0);
}

void __wrap_cob_start(cob_file *file, int relation, cob_field *key, cob_field *key_size, cob_field *status_field) {
  if (!is_keyed(file)) return __real_cob_start(file, relation, key, key_size, status_field);
  size_t size = key_size ? (size_t)cob_get_int(key_size) : key && file->organization == COB_ORG_INDEXED ? key->size : 0;
  carry_out("START", file, status_field, file->record_max, number_of_key(file, key), relation, size);
}

void __wrap_cob_write(cob_file *file, cob_field *record, int options, cob_field *status_field, unsigned page_check) {
  if (is_keyed(file)) put("WRITE", file, record, status_field);
  else write_sequential(file, record, options, status_field, page_check);
}

void __wrap_cob_rewrite(cob_file *file, cob_field *record, int options, cob_field *status_field) {
  if (is_keyed(file)) put("REWRITE", file, record, status_field);
  else __real_cob_rewrite(file, record, options, status_field);
}

void __wrap_cob_delete(cob_file *file, cob_field *status_field) {
  if (is_keyed(file)) carry_out("DELETE", file, status_field, file->record_max, 0, 0, 0);
  else __real_cob_delete(file, status_field);
}
