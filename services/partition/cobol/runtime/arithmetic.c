/* Gives numbers the checks that a mainframe's decimal instructions make. program.h sends them here. */

enum { COPIES = 8, DIGITS_MAX = 40 };
enum purpose { READING, CHANGING, MOVING };

static const char negative_overpunches[] = "}JKLMNOPQR";

static void abend_on_division(void) {
  abend("division by zero (S0CB); test the divisor first, or add ON SIZE ERROR");
}

static void abend_on_data(const cob_field *field, const char *kind) {
  char shown[2 * DIGITS_MAX + 1] = "";
  for (size_t i = 0; i < field->size && i < DIGITS_MAX; i++) sprintf(shown + 2 * i, "%02X", field->data[i]);
  abend("data exception (S0C7): X'%s' is no %s number; correct the data, or test it with IF NUMERIC", shown, kind);
}

static int is_digit(int byte) {
  return byte >= '0' && byte <= '9';
}

/* Release 0.1.0 wrote a negative last digit as p to y. It becomes the overpunch that programs now read. */
static void mend_sign(unsigned char *digits, size_t size, size_t place) {
  if (digits[place] < 'p' || digits[place] > 'y') return;
  for (size_t i = 0; i < size; i++)
    if (i != place && !is_digit(digits[i])) return;
  digits[place] = negative_overpunches[digits[place] - 'p'];
}

static size_t sign_place(const cob_field *field) {
  return COB_FIELD_SIGN_LEADING(field) ? 0 : field->size - 1;
}

cob_field *opsframe_mended(cob_field *field) {
  if (COB_FIELD_TYPE(field) == COB_TYPE_NUMERIC_DISPLAY && COB_FIELD_HAVE_SIGN(field) && field->data &&
      !COB_FIELD_SIGN_SEPARATE(field))
    mend_sign(field->data, field->size, sign_place(field));
  return field;
}

static cob_field *checked_packed(cob_field *field) {
  if (COB_FIELD_TYPE(field) != COB_TYPE_NUMERIC_PACKED || COB_FIELD_NO_SIGN_NIBBLE(field)) return field;
  unsigned char *last = field->data + field->size - 1;
  for (unsigned char *byte = field->data; byte <= last; byte++)
    if (*byte >= 0xa0 || ((*byte & 0xf) > 9) != (byte == last)) abend_on_data(field, "packed");
  /* B is a minus too, which GnuCOBOL does not know. */
  if ((*last & 0xf) == 0xb) *last += 0xd - 0xb;
  return field;
}

/* The digit that a mainframe takes a byte of a zoned number for, or 0 if it would abend. It ignores a digit's zone. */
static int digit_of(int byte, int is_sign) {
  if (is_digit(byte)) return byte;
  if (byte == ' ' || byte == 0) return is_sign ? 0 : '0';
  if (byte >= 'p' && byte <= 'y') return is_sign ? negative_overpunches[byte - 'p'] : '0' + byte - 'p';
  static const char overpunches[] = "{ABCDEFGHI}JKLMNOPQR";
  const char *found = strchr(overpunches, byte);
  if (!found) return 0;
  return is_sign ? byte : '0' + (found - overpunches) % 10;
}

static cob_field *copy_of(const cob_field *field) {
  static struct { cob_field field; unsigned char data[DIGITS_MAX]; } copies[COPIES];
  static unsigned copied;
  unsigned turn = copied++ % COPIES;
  copies[turn].field = (cob_field){field->size, memcpy(copies[turn].data, field->data, field->size), field->attr};
  return &copies[turn].field;
}

static int is_zoned(const cob_field *field) {
  return COB_FIELD_TYPE(field) == COB_TYPE_NUMERIC_DISPLAY && field->size <= DIGITS_MAX && field->data;
}

/* GnuCOBOL overpunches a plain last digit in a signed field that it only reads, so it is given a copy of such a field. */
static cob_field *spared(cob_field *field) {
  int is_plain = is_zoned(field) && COB_FIELD_HAVE_SIGN(field) && is_digit(field->data[sign_place(field)]);
  return is_plain ? copy_of(field) : field;
}

/* Gives a field with proper digits: this one, or else a copy unless it is to be changed. MOVING never abends. */
static cob_field *checked(cob_field *field, enum purpose purpose) {
  if (!is_zoned(field)) return purpose == MOVING ? field : checked_packed(field);

  cob_field *result = purpose == CHANGING ? field : spared(field);
  for (size_t i = 0; i < field->size; i++) {
    int byte = field->data[i];
    if (is_digit(byte)) continue;
    int is_sign = COB_FIELD_HAVE_SIGN(field) && i == sign_place(field);
    int digit = is_sign && COB_FIELD_SIGN_SEPARATE(field) ? byte : digit_of(byte, is_sign);
    if (!digit && purpose != MOVING) abend_on_data(field, "zoned");
    if (!digit || digit == byte) continue;

    if (result == field && purpose != CHANGING) result = copy_of(field);
    result->data[i] = digit;
  }
  return result;
}

cob_field *opsframe_comparand(cob_field *field) {
  return checked(checked_packed(field), MOVING);
}

cob_field *opsframe_operand(cob_field *field) {
  return checked(field, READING);
}

cob_field *opsframe_target(cob_field *field) {
  return checked(field, CHANGING);
}

/* GnuCOBOL asks to keep the target on overflow when the statement has ON SIZE ERROR. */
cob_field *opsframe_divisor(cob_field *field, int options) {
  field = checked(field, READING);
  if (!(options & COB_STORE_KEEP_ON_OVERFLOW) && cob_cmp_int(field, 0) == 0) abend_on_division();
  return field;
}

cob_field *opsframe_operation(cob_field *one, int sign, cob_field *other) {
  return cob_intr_binop(checked(one, READING), sign, sign == '/' ? opsframe_divisor(other, 0) : checked(other, READING));
}

int opsframe_compare(cob_field *one, cob_field *other) {
  if (!COB_FIELD_IS_NUMERIC(one) || !COB_FIELD_IS_NUMERIC(other)) return cob_cmp(spared(one), spared(other));
  return cob_cmp(opsframe_comparand(one), opsframe_comparand(other));
}

int opsframe_compare_zoned(unsigned char *digits, size_t size, cob_s64_t number, cob_u32_t has_sign) {
  cob_field_attr attributes = {COB_TYPE_NUMERIC_DISPLAY, size, 0, has_sign ? COB_FLAG_HAVE_SIGN : 0, NULL};
  cob_field field = {size, digits, &attributes};
  return cob_cmp_numdisp(checked(&field, MOVING)->data, size, number, has_sign);
}

/* A mainframe packs and unpacks without a check, but checks what it makes binary, and packed numbers that it edits. */
void opsframe_move(cob_field *source, cob_field *target) {
  int type = COB_FIELD_TYPE(target);
  int has_rare_minus = COB_FIELD_TYPE(source) == COB_TYPE_NUMERIC_PACKED && (source->data[source->size - 1] & 0xf) == 0xb;
  if (type == COB_TYPE_NUMERIC_BINARY || (has_rare_minus && COB_FIELD_IS_NUMERIC(target))) source = checked(source, READING);
  else if (type == COB_TYPE_NUMERIC_EDITED) source = opsframe_comparand(source);
  else if (type == COB_TYPE_NUMERIC_PACKED) source = checked(source, MOVING);
  else if (type != COB_TYPE_GROUP) source = spared(source);
  cob_move(source, target);
}
