/* Included in the C that GnuCOBOL makes of each program, so that its numbers pass through arithmetic.c and expressions.c. */
#include <libcob.h>

cob_field *opsframe_mended(cob_field *);
cob_field *opsframe_operand(cob_field *);
cob_field *opsframe_target(cob_field *);
cob_field *opsframe_comparand(cob_field *);
cob_field *opsframe_divisor(cob_field *, int);
int opsframe_compare(cob_field *, cob_field *);
int opsframe_compare_zoned(unsigned char *, size_t, cob_s64_t, cob_u32_t);
void opsframe_move(cob_field *, cob_field *);
void *opsframe_fresh(void *);
void opsframe_load(void *, cob_field *, int);
void opsframe_compute(void *, char, void *);
int opsframe_store(void *, cob_field *, int);
int opsframe_compare_results(void *, void *);
cob_field *opsframe_operation(cob_field *, int, cob_field *);
const char *opsframe_described(const char *, const char *);
extern const unsigned char opsframe_ebcdic_order[256];

#undef COB_SET_FLD
#undef COB_SET_DATA
#define COB_SET_FLD(f, bytes, place, kind) (f.size = bytes, f.data = place, f.attr = kind, opsframe_mended(&f))
#define COB_SET_DATA(f, place) (f.data = place, opsframe_mended(&f))

#define cob_add(to, f, options) cob_add(opsframe_target(to), opsframe_operand(f), options)
#define cob_sub(to, f, options) cob_sub(opsframe_target(to), opsframe_operand(f), options)
#define cob_mul(to, f, options) cob_mul(opsframe_target(to), opsframe_operand(f), options)
#define cob_div(to, f, options) cob_div(opsframe_target(to), opsframe_divisor(f, options), options)
#define cob_div_quotient(f, by, to, options) \
  cob_div_quotient(opsframe_operand(f), opsframe_divisor(by, options), to, options)
#define cob_add_int(to, number, options) cob_add_int(opsframe_target(to), number, options)
#define cob_sub_int(to, number, options) cob_sub_int(opsframe_target(to), number, options)
#define cob_add_packed_int(to, number) cob_add_packed_int(opsframe_target(to), number)

#define cob_get_int(f) cob_get_int(opsframe_operand(f))
#define cob_get_llint(f) cob_get_llint(opsframe_operand(f))
#define cob_get_packed_int(f) cob_get_packed_int(opsframe_operand(f))

#define cob_decimal_set_field(to, f) opsframe_load(to, f, 0)
#define opsframe_set_floating(to, f) opsframe_load(to, f, 1)
#define cob_decimal_set_llint(to, number) cob_decimal_set_llint(opsframe_fresh(to), number)
#define cob_decimal_set_ullint(to, number) cob_decimal_set_ullint(opsframe_fresh(to), number)
#define cob_decimal_add(left, right) opsframe_compute(left, '+', right)
#define cob_decimal_sub(left, right) opsframe_compute(left, '-', right)
#define cob_decimal_mul(left, right) opsframe_compute(left, '*', right)
#define cob_decimal_div(left, right) opsframe_compute(left, '/', right)
#define cob_decimal_pow(left, right) opsframe_compute(left, '^', right)
#define cob_decimal_get_field opsframe_store
#define cob_decimal_cmp opsframe_compare_results

#define cob_move opsframe_move
#define cob_cmp opsframe_compare
#define cob_cmp_numdisp opsframe_compare_zoned
#define cob_cmp_int(f, number) cob_cmp_int(opsframe_comparand(f), number)
#define cob_cmp_llint(f, number) cob_cmp_llint(opsframe_comparand(f), number)
#define cob_cmp_packed(f, number) cob_cmp_packed(opsframe_comparand(f), number)
#define cob_cmp_packed_int(f, number) cob_cmp_packed_int(opsframe_comparand(f), number)

#define cob_intr_binop opsframe_operation
#define cob_intr_mod(f, by) cob_intr_mod(opsframe_operand(f), opsframe_divisor(by, 0))
#define cob_intr_rem(f, by) cob_intr_rem(opsframe_operand(f), opsframe_divisor(by, 0))
#define cob_intr_abs(f) cob_intr_abs(opsframe_operand(f))
#define cob_intr_integer(f) cob_intr_integer(opsframe_operand(f))
#define cob_intr_integer_part(f) cob_intr_integer_part(opsframe_operand(f))
