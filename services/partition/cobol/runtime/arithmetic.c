/* Gives numbers the checks that a mainframe's decimal instructions make. program.h sends them here. */

enum { COPIES = 8, DIGITS_MAX = 40 };

static const char negative_overpunches[] = "}JKLMNOPQR";
/* The expression that is being computed has divided by zero. */
static int divided_by_zero;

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

cob_field *opsframe_packed(cob_field *field) {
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

/* Gives a field with proper digits: this one, or else a copy unless `in_place`. */
static cob_field *checked(cob_field *field, int in_place) {
  static struct { cob_field field; unsigned char data[DIGITS_MAX]; } copies[COPIES];
  static unsigned copied;
  if (COB_FIELD_TYPE(field) != COB_TYPE_NUMERIC_DISPLAY || field->size > DIGITS_MAX) return opsframe_packed(field);

  cob_field *result = field;
  for (size_t i = 0; i < field->size; i++) {
    int byte = field->data[i];
    if (is_digit(byte)) continue;
    int is_sign = COB_FIELD_HAVE_SIGN(field) && i == sign_place(field);
    int digit = is_sign && COB_FIELD_SIGN_SEPARATE(field) ? byte : digit_of(byte, is_sign);
    if (!digit) abend_on_data(field, "zoned");
    if (digit == byte) continue;

    if (result == field && !in_place) {
      unsigned turn = copied++ % COPIES;
      result = &copies[turn].field;
      *result = (cob_field){field->size, memcpy(copies[turn].data, field->data, field->size), field->attr};
    }
    result->data[i] = digit;
  }
  return result;
}

cob_field *opsframe_operand(cob_field *field) {
  return checked(field, 0);
}

cob_field *opsframe_target(cob_field *field) {
  return checked(field, 1);
}

/* GnuCOBOL asks to keep the target on overflow when the statement has ON SIZE ERROR. */
cob_field *opsframe_divisor(cob_field *field, int options) {
  field = checked(field, 0);
  if (!(options & COB_STORE_KEEP_ON_OVERFLOW) && cob_cmp_int(field, 0) == 0) abend_on_division();
  return field;
}

cob_field *opsframe_operation(cob_field *one, int sign, cob_field *other) {
  return cob_intr_binop(checked(one, 0), sign, sign == '/' ? opsframe_divisor(other, 0) : checked(other, 0));
}

void opsframe_divide(cob_decimal *dividend, cob_decimal *divisor) {
  if (mpz_sgn(divisor->value) == 0) divided_by_zero = 1;
  cob_decimal_div(dividend, divisor);
}

int opsframe_store(cob_decimal *value, cob_field *target, int options) {
  if (divided_by_zero && !(options & COB_STORE_KEEP_ON_OVERFLOW)) abend_on_division();
  divided_by_zero = 0;
  return cob_decimal_get_field(value, target, options);
}

int opsframe_compared(int order) {
  if (divided_by_zero) abend_on_division();
  return order;
}

int opsframe_compare(cob_field *one, cob_field *other) {
  if (!COB_FIELD_IS_NUMERIC(one) || !COB_FIELD_IS_NUMERIC(other)) return cob_cmp(one, other);
  return cob_cmp(opsframe_packed(one), opsframe_packed(other));
}

int opsframe_compare_zoned(unsigned char *digits, size_t size, cob_s64_t number, cob_u32_t has_sign) {
  if (has_sign) mend_sign(digits, size, size - 1);
  return cob_cmp_numdisp(digits, size, number, has_sign);
}

/* A mainframe unpacks without a check, but checks what it edits or makes binary. */
void opsframe_move(cob_field *source, cob_field *target) {
  int type = COB_FIELD_TYPE(target);
  int is_checked = type == COB_TYPE_NUMERIC_EDITED || type == COB_TYPE_NUMERIC_BINARY;
  cob_move(is_checked ? opsframe_packed(source) : source, target);
}
