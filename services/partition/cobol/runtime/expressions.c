/* Computes expressions as IBM's compilers do. They cut each quotient off at the greatest number of decimal places
 * in the statement, so that (YEAR / 4) * 4 tests for a leap year. GnuCOBOL keeps all places. That number is known only
 * at the end, so the operations are noted as a tree, which is computed again if a quotient lies within it. */

enum { NODES = 1024, RESULTS = 64, NOT_A_NUMBER = -32768 };

struct node {
  /* 0 for an operand. */
  char sign;
  struct node *left, *right;
  cob_decimal value;
  /* The most decimal places of its operands, without divisors and exponents. */
  int places;
  int is_floating, has_quotient;
};

/* The node that each of the program's intermediate results stands for. */
static struct result {
  cob_decimal *decimal;
  struct node *node;
} results[RESULTS];

/* The expression that is being computed has divided by zero. */
static int divided_by_zero;

static int greater(int one, int other) {
  return one > other ? one : other;
}

static void copy_decimal(cob_decimal *to, const cob_decimal *from) {
  mpz_set(to->value, from->value);
  to->scale = from->scale;
}

static struct node *noted(const cob_decimal *decimal) {
  for (int i = 0; i < RESULTS && results[i].decimal; i++)
    if (results[i].decimal == decimal) return results[i].node;
  return NULL;
}

/* GnuCOBOL takes its intermediate results from a small pool. A literal is never noted. */
static void note(cob_decimal *decimal, struct node *node) {
  static unsigned count;
  for (int i = 0; i < RESULTS && results[i].decimal; i++) {
    if (results[i].decimal != decimal) continue;
    results[i].node = node;
    return;
  }
  if (node) results[count++ % RESULTS] = (struct result){decimal, node};
}

static struct node *new_node(char sign, const cob_decimal *value) {
  static struct node nodes[NODES];
  static size_t count;
  struct node *node = &nodes[count % NODES];
  if (count++ < NODES) cob_decimal_init(&node->value);
  *node = (struct node){sign, NULL, NULL, node->value, value->scale, 0, 0};
  if (!sign) copy_decimal(&node->value, value);
  return node;
}

static struct node *node_of(cob_decimal *decimal) {
  struct node *node = noted(decimal);
  return node ? node : new_node(0, decimal);
}

static int is_floating(const cob_field *field) {
  return COB_FIELD_TYPE(field) == COB_TYPE_NUMERIC_FLOAT || COB_FIELD_TYPE(field) == COB_TYPE_NUMERIC_DOUBLE;
}

void *opsframe_fresh(void *decimal) {
  note(decimal, NULL);
  return decimal;
}

/* One floating-point operand makes the whole expression so, and then nothing is cut off. */
void opsframe_load(cob_decimal *decimal, cob_field *field, int floating) {
  cob_decimal_set_field(opsframe_fresh(decimal), checked(field, READING));
  if (!floating && !is_floating(field)) return;
  note(decimal, new_node(0, decimal));
  noted(decimal)->is_floating = 1;
}

static void operate(cob_decimal *left, char sign, cob_decimal *right) {
  if (sign == '/' && mpz_sgn(right->value) == 0) divided_by_zero = 1;
  if (sign == '+') cob_decimal_add(left, right);
  if (sign == '-') cob_decimal_sub(left, right);
  if (sign == '*') cob_decimal_mul(left, right);
  if (sign == '/') cob_decimal_div(left, right);
  if (sign == '^') cob_decimal_pow(left, right);
}

void opsframe_compute(cob_decimal *left, char sign, cob_decimal *right) {
  struct node *one = node_of(left), *other = node_of(right), *node = new_node(sign, left);
  int counts = other->sign || (sign != '/' && sign != '^');
  node->left = one;
  node->right = other;
  node->places = counts ? greater(one->places, other->places) : one->places;
  node->has_quotient = sign == '/' || one->has_quotient || other->has_quotient;
  node->is_floating = one->is_floating || other->is_floating || (sign == '^' && (other->places > 0 || other->has_quotient));
  note(left, node);
  operate(left, sign, right);
}

static void cut_off(cob_decimal *decimal, int places) {
  if (decimal->scale == NOT_A_NUMBER || decimal->scale <= places) return;
  mpz_t divisor;
  mpz_init(divisor);
  mpz_ui_pow_ui(divisor, 10, decimal->scale - places);
  mpz_tdiv_q(decimal->value, decimal->value, divisor);
  mpz_clear(divisor);
  decimal->scale = places;
}

/* Leaves the value in the node. Gives the decimal places that IBM's intermediate result has. */
static int evaluate(struct node *node, int places) {
  if (!node->sign) return node->value.scale;
  int left = evaluate(node->left, places), right = evaluate(node->right, places);
  copy_decimal(&node->value, &node->left->value);
  operate(&node->value, node->sign, &node->right->value);

  if (node->sign == '*') return left + right;
  if (node->sign == '^') return greater(left, node->value.scale);
  if (node->sign != '/') return greater(left, right);
  cut_off(&node->value, greater(left - right, places));
  return greater(left - right, places);
}

static cob_decimal *value_of(cob_decimal *decimal, struct node *node, int places) {
  if (!node || !node->has_quotient || node->is_floating) return decimal;
  evaluate(node, greater(places, node->places));
  return &node->value;
}

int opsframe_store(cob_decimal *decimal, cob_field *target, int options) {
  struct node *node = is_floating(target) ? NULL : noted(decimal);
  cob_decimal *value = value_of(decimal, node, COB_FIELD_SCALE(target) + (options & COB_STORE_ROUND ? 1 : 0));
  if (divided_by_zero && !(options & COB_STORE_KEEP_ON_OVERFLOW)) abend_on_division();
  divided_by_zero = 0;
  return cob_decimal_get_field(value, target, options);
}

int opsframe_compare_results(cob_decimal *left, cob_decimal *right) {
  struct node *one = node_of(left), *other = node_of(right);
  if (!one->is_floating && !other->is_floating) {
    left = value_of(left, one, other->places);
    right = value_of(right, other, one->places);
  }
  if (divided_by_zero) abend_on_division();
  return cob_decimal_cmp(left, right);
}
