/* The USING and GIVING of the SORT and MERGE verbs, whose files GnuCOBOL would open without us. */

void __real_cob_file_release(cob_file *);

static void require_success(const cob_file *file, const char *verb) {
  char cause[80];
  if (file->file_status[0] == '0') return;
  sprintf(cause, "SORT cannot %s it: the file status is %.2s", verb, file->file_status);
  fail(file->select_name, cause);
}

static void copy_record(const cob_file *from, size_t size, cob_file *to) {
  if (size > to->record_max) size = to->record_max;
  memmove(to->record->data, from->record->data, size);
  memset(to->record->data + size, ' ', to->record_max - size);
}

void __wrap_cob_file_release(cob_file *sort) {
  for (size_t i = 0; i < sort->nkeys; i++) opsframe_mended(sort->keys[i].field);
  __real_cob_file_release(sort);
}

void __wrap_cob_file_sort_using(cob_file *sort, cob_file *file) {
  __wrap_cob_open(file, COB_OPEN_INPUT, 0, NULL);
  require_success(file, "open");
  for (__wrap_cob_read_next(file, NULL, COB_READ_NEXT); file->file_status[0] != '1';
       __wrap_cob_read_next(file, NULL, COB_READ_NEXT)) {
    require_success(file, "read");
    copy_record(file, file->record->size, sort);
    __wrap_cob_file_release(sort);
    require_success(sort, "fill");
  }
  __wrap_cob_close(file, NULL, COB_CLOSE_NORMAL, 0);
}

void __wrap_cob_file_sort_giving(cob_file *sort, size_t count, ...) {
  cob_file *files[count];
  va_list given;
  va_start(given, count);
  for (size_t i = 0; i < count; i++) {
    cob_file *file = files[i] = va_arg(given, cob_file *);
    if (file->record_min != file->record_max && file->organization != COB_ORG_LINE_SEQUENTIAL)
      fail(file->select_name, "GIVING would pad its variable records. Write them in an OUTPUT PROCEDURE, or use // EXEC SORT");
    __wrap_cob_open(file, COB_OPEN_OUTPUT, 0, NULL);
    require_success(file, "open");
  }
  va_end(given);

  for (cob_file_return(sort); sort->file_status[0] != '1'; cob_file_return(sort)) {
    require_success(sort, "read");
    for (size_t i = 0; i < count; i++) {
      cob_field record = {files[i]->record_max, files[i]->record->data, files[i]->record->attr};
      copy_record(sort, sort->record_max, files[i]);
      if (files[i]->variable_record) cob_set_int(files[i]->variable_record, record.size);
      __wrap_cob_write(files[i], &record, COB_WRITE_BEFORE | COB_WRITE_LINES | 1, NULL, 0);
      require_success(files[i], "write");
    }
  }
  for (size_t i = 0; i < count; i++) __wrap_cob_close(files[i], NULL, COB_CLOSE_NORMAL, 0);
}
