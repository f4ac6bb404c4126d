/** A typical call of every function in the catalogue, on the columns of `data.ts`. */

/** By the function's name. A further call of one function has a note after its name. */
export type Calls = Readonly<Record<string, string>>;

function each(names: string, args: string): Calls {
  return Object.fromEntries(names.split(" ").map((name) => [name, `${name}(${args})`]));
}

function infix(operators: string, left: string, right: string): Calls {
  return Object.fromEntries(operators.split(" ").map((operator) => [operator, `${left} ${operator} ${right}`]));
}

const NUMBERS: Calls = {
  ...infix("+ - * / % div = <=> <> < <= > >= & | ^", "n", "qty"),
  ...each("pmod try_add try_subtract try_multiply try_divide try_mod greatest least", "n, qty"),
  ...each("coalesce nvl nullif", "qty, n"),
  ...each("shiftleft shiftright shiftrightunsigned bit_get", "id, qty"),
  ...each("negative abs positive isnull isnotnull isnan sign rint ceil floor", "amount"),
  ...each("nullifzero zeroifnull factorial bit_count boolean tinyint smallint typeof", "qty"),
  ...each("sqrt cbrt exp expm1 ln log10 log2 log1p log degrees radians", "ratio"),
  ...each("sin cos tan cot sec csc asin acos atan sinh cosh tanh asinh atanh", "ratio"),
  ...each("pow hypot atan2 nanvl", "amount, ratio"),
  ...each("round bround", "amount, 2"),
  ...each("bitmap_bucket_number bitmap_bit_position", "id"),
  bitmap_count: "bitmap_count(bytes)",
  ...each("int float decimal string", "amount"),
  ...each("bigint double", "digits"),
  ...each("pi e rand randn uuid spark_partition_id monotonically_increasing_id", ""),
  ...infix("and or", "flag", "n > 500"),
  "+ of decimals": "price + wide",
  "* of decimals": "price * price * qty",
  "/ of decimals": "price / qty",
  "/ of wide decimals": "wide / 3",
  "% of decimals": "price % 7",
  "round of a decimal": "round(price, 1)",
  "round of a wide decimal": "round(wide, 2)",
  "bround of a decimal": "bround(price, 1)",
  "floor of a decimal": "floor(price)",
  "~": "~n",
  acosh: "acosh(amount + 1)",
  between: "amount BETWEEN 10 AND 5000",
  in: "city IN ('Madrid', 'Málaga', 'Roma')",
  "in a long list": `n IN (${Array.from({ length: 1000 }, (_, index) => index * 97)})`,
  not: "NOT flag",
  case: "CASE WHEN n < 100 THEN 'few' WHEN flag THEN city ELSE 'many' END",
  if: "if(flag, n, qty)",
  nvl2: "nvl2(qty, n, 0)",
  width_bucket: "width_bucket(amount, 0, 100000, 10)",
  uniform: "uniform(0, 100)",
  randstr: "randstr(12)",
  raise_error: "if(n < 0, raise_error('negative'), n)",
  assert_true: "isnull(assert_true(n > 0))",
};

const KEY = "'0123456789abcdef'";

const TEXT: Calls = {
  ...each("length octet_length bit_length ascii soundex mask quote lower upper initcap reverse binary", "name"),
  ...each("md5 sha1 crc32 hex base64 to_base32 url_encode", "email"),
  ...each("trim ltrim rtrim btrim", "padded"),
  ...each("contains startswith endswith instr", "name, 'ma'"),
  ...each("left right repeat", "name, 3"),
  ...each("lpad rpad", "city, 12, '.'"),
  ...each("hash xxhash64", "id, name, price"),
  ...each("unhex to_binary try_to_binary", "hexed"),
  ...each("url_decode try_url_decode", "url"),
  ...each("parse_url try_parse_url", "url, 'QUERY', 'q'"),
  ...each("to_number try_to_number", "money, '99,999.99'"),
  ...each("is_valid_utf8 make_valid_utf8 validate_utf8 try_validate_utf8", "name"),
  ...each("rlike regexp_count regexp_substr regexp_instr", "line, r'\\d+\\.\\d+'"),
  ...each("regexp_extract regexp_extract_all", "line, r'order (\\d+)'"),
  "parse_url of the host": "parse_url(url, 'HOST')",
  "hash of an array": "hash(tags)",
  chr: "chr(n)",
  translate: "translate(name, 'áéíóúñ', 'aeioun')",
  levenshtein: "levenshtein(name, city)",
  jaro_winkler_similarity: "jaro_winkler_similarity(name, city)",
  luhn_check: "luhn_check(digits)",
  concat: "concat(name, ' <', email, '>')",
  concat_ws: "concat_ws('|', id, name, email)",
  array_join: "array_join(tags, ', ')",
  space: "space(qty)",
  elt: "elt(1 + n % 2, name, city)",
  substring: "substring(name, 3, 8)",
  overlay: "overlay(digits PLACING '****' FROM 5)",
  locate: "locate('a', name, 3)",
  find_in_set: "find_in_set(city, 'Roma,Oslo,Málaga')",
  replace: "replace(name, ' ', '_')",
  split_part: "split_part(email, '@', 2)",
  substring_index: "substring_index(url, '/', 3)",
  like: "name LIKE '%ma_ía%'",
  ilike: "name ILIKE '%MÜLLER%'",
  regexp_replace: "regexp_replace(line, r'\\d+', '#')",
  "regexp_replace with a look-ahead": "regexp_replace(digits, r'\\d(?=\\d{4})', '*')",
  "rlike with a word boundary": "rlike(line, r'\\bpaid\\b')",
  "regexp_extract with a look-behind": "regexp_extract(url, '(?<=q=)([^&]+)')",
  split: "split(line, ' ')",
  "split by a class": "split(url, '[?&=]')",
  format_number: "format_number(amount, 2)",
  "format_number of a decimal": "format_number(price, 1)",
  format_string: "format_string('%s: %05d at %.2f', city, n, amount)",
  to_char: "to_char(price, '99,999.99')",
  sha2: "sha2(email, 256)",
  "sha2 of 512 bits": "sha2(email, 512)",
  hmac: "hmac('key', email)",
  aes_encrypt: `aes_encrypt(email, ${KEY}, 'ECB')`,
  aes_decrypt: `aes_decrypt(aes_encrypt(email, ${KEY}), ${KEY})`,
  try_aes_decrypt: `try_aes_decrypt(aes_encrypt(email, ${KEY}), ${KEY})`,
  bin: "bin(n)",
  conv: "conv(digits, 10, 16)",
  unbase64: "unbase64(based)",
  from_base32: "from_base32(to_base32(email))",
  encode: "encode(name, 'utf-8')",
  decode: "decode(bytes, 'utf-8')",
};

const CLOCK = "2024, qty, 15, qty, 30, 0";

const TIMES: Calls = {
  ...each("year quarter month day dayofyear dayofweek weekday weekofyear dayname monthname last_day unix_date", "day"),
  ...each("hour minute second unix_seconds unix_millis unix_micros", "ts"),
  ...each("date_add date_sub add_months", "day, qty"),
  ...each("datediff months_between", "day, DATE '2020-02-29'"),
  ...each("date to_date try_to_date", "day_text"),
  ...each("timestamp to_timestamp_ntz unix_timestamp", "ts_text"),
  ...each("to_timestamp try_to_timestamp to_unix_timestamp", "local_text, 'dd/MM/yyyy HH:mm'"),
  ...each("from_unixtime timestamp_millis timestamp_micros timestamp_seconds", "seconds"),
  ...each("current_date current_timestamp localtimestamp current_timezone", ""),
  ...each("from_utc_timestamp to_utc_timestamp", "ts, 'Europe/Madrid'"),
  ...each("make_timestamp try_make_timestamp make_timestamp_ntz try_make_timestamp_ntz", CLOCK),
  extract: "extract(week FROM ts)",
  next_day: "next_day(day, 'MON')",
  trunc: "trunc(day, 'MM')",
  date_trunc: "date_trunc('HOUR', ts)",
  timestampadd: "timestampadd(HOUR, qty, ts)",
  timestampdiff: "timestampdiff(DAY, TIMESTAMP '2020-01-01', ts)",
  date_format: "date_format(ts, 'EEE d MMM yyyy HH:mm')",
  date_from_unix_date: "date_from_unix_date(n)",
  convert_timezone: "convert_timezone('America/New_York', 'Europe/Madrid', ts)",
  make_date: "make_date(2024, qty, 15)",
  make_ym_interval: "day + make_ym_interval(0, qty)",
  make_dt_interval: "ts + make_dt_interval(qty, 2)",
  make_interval: "ts + make_interval(0, qty, 0, 1)",
  try_make_interval: "ts + try_make_interval(0, qty, 0, 1)",
};

const VECTOR = "CAST(array(n, ratio, id) AS ARRAY<FLOAT>)";

const COLLECTIONS: Calls = {
  ...each("vector_norm vector_normalize", VECTOR),
  ...each("vector_inner_product vector_l2_distance vector_cosine_similarity", `${VECTOR}, array(1F, 2F, 3F)`),
  ...each("size array_size array_compact array_distinct shuffle array_min array_max sort_array array_sort", "xs"),
  ...each("get try_element_at array_append array_prepend array_contains array_position array_remove", "xs, qty"),
  ...each("array_union array_intersect array_except arrays_overlap arrays_zip", "xs, ys"),
  ...each("map_keys map_values map_entries", "attrs"),
  ...each("filter exists forall", "xs, x -> x > qty"),
  ...each("map_filter transform_values", "attrs, (k, v) -> v > 2"),
  "array_distinct of texts": "array_distinct(tags)",
  "array_sort with a comparator": "array_sort(xs, (a, b) -> b - a)",
  element_at: "element_at(attrs, 'size')",
  map_contains_key: "map_contains_key(attrs, 'Oslo')",
  array: "array(n, qty, 1)",
  array_repeat: "array_repeat(city, qty)",
  array_insert: "array_insert(xs, 2, n)",
  slice: "slice(xs, 2, 2)",
  flatten: "flatten(array(xs, ys))",
  sequence: "sequence(1, qty)",
  map: "map(city, n, 'qty', qty)",
  map_from_arrays: "map_from_arrays(array(city, email), array(n, qty))",
  map_from_entries: "map_from_entries(array(struct(city, n)))",
  map_concat: "map_concat(attrs, map('qty', qty))",
  str_to_map: "str_to_map(pairs)",
  struct: "struct(n, city).city",
  named_struct: "named_struct('a', n, 'b', city).b",
  transform: "transform(xs, x -> x * n)",
  aggregate: "aggregate(xs, 0, (total, x) -> total + x)",
  zip_with: "zip_with(xs, ys, (x, y) -> x + y)",
  transform_keys: "transform_keys(attrs, (k, v) -> upper(k))",
  map_zip_with: "map_zip_with(attrs, map('n', qty), (k, x, y) -> x + y)",
  get_json_object: "get_json_object(json, '$.name')",
  json_array_length: "json_array_length(json_list)",
  json_object_keys: "json_object_keys(json)",
  from_json: "from_json(json, 'id BIGINT, name STRING, price DOUBLE, tags ARRAY<STRING>').name",
  schema_of_json: `schema_of_json('{"a": 1}')`,
  to_json: "to_json(struct(id, name, price, tags))",
  from_csv: "from_csv(csv, 'id BIGINT, city STRING, ratio DOUBLE').city",
  schema_of_csv: "schema_of_csv('1,a')",
  to_csv: "to_csv(struct(id, name, price))",
};

export const SCALAR_CALLS: Calls = { ...NUMBERS, ...TEXT, ...TIMES, ...COLLECTIONS };

/** Each is computed for a thousand groups. */
export const AGGREGATE_CALLS: Calls = {
  ...each("count sum try_sum avg try_avg min max", "price"),
  ...each("first last any_value collect_list collect_set listagg mode", "city"),
  ...each("count_if bool_and bool_or", "flag"),
  ...each("bit_and bit_or bit_xor", "n"),
  ...each("min_by max_by", "email, id"),
  ...each("median var_samp var_pop stddev_samp stddev_pop skewness kurtosis", "amount"),
  ...each("percentile percentile_approx", "amount, 0.9"),
  ...each("covar_samp covar_pop corr regr_slope regr_intercept regr_r2", "amount, ratio"),
  ...each("regr_avgx regr_avgy regr_sxx regr_syy regr_sxy regr_count", "amount, ratio"),
  ...each("vector_sum vector_avg", VECTOR),
  ...each("bitmap_or_agg bitmap_and_agg", "bytes"),
  bitmap_construct_agg: "bitmap_construct_agg(bitmap_bit_position(id))",
  product: "product(ratio + 0.5)",
  collect_union: "collect_union(tags)",
  approx_count_distinct: "approx_count_distinct(email)",
  percentile_cont: "percentile_cont(0.9) WITHIN GROUP (ORDER BY amount)",
  percentile_disc: "percentile_disc(0.9) WITHIN GROUP (ORDER BY amount)",
};

export const WINDOW_CALLS: Calls = {
  ...each("row_number rank dense_rank percent_rank cume_dist", ""),
  ...each("lag lead nth_value", "price, 2"),
  ntile: "ntile(4)",
};

/** Select lists whose last column is `v`. */
export const GENERATOR_CALLS: Calls = {
  explode: "explode(tags) AS v",
  explode_outer: "explode_outer(tags) AS v",
  posexplode: "posexplode(tags) AS (p, v)",
  posexplode_outer: "posexplode_outer(tags) AS (p, v)",
  inline: "inline(arrays_zip(xs, tags)) AS (x, v)",
  inline_outer: "inline_outer(arrays_zip(xs, tags)) AS (x, v)",
  stack: "stack(2, 'n', n, 'qty', qty) AS (k, v)",
  json_tuple: "json_tuple(json, 'id', 'name') AS (k, v)",
  window: "window(ts, '1 hour').start AS v",
};

/** Everyday steps of several calls each. They should run at least 1.5 times as fast as in Spark. */
export const ETL_QUERIES: Calls = {
  "ETL: hashes": `SELECT max(sha2(concat_ws('|', id, name, email), 256)), max(xxhash64(id, name, email)),
    max(hash(id, name, email)) FROM orders`,
  "ETL: formats":
    "SELECT max(format_number(amount, 2)), max(format_string('%s-%08d-%.2f', city, id, amount)) FROM orders",
  "ETL: parse_url": "SELECT max(parse_url(url, 'QUERY', 'q')) FROM orders",
  "ETL: initcap": "SELECT max(initcap(name)) FROM orders",
  "ETL: look-ahead": "SELECT max(regexp_replace(digits, r'(\\d)(?=(\\d{3})+$)', '$1,')) FROM orders",
  "ETL: local time": "SELECT max(date_format(from_utc_timestamp(ts, 'Europe/Madrid'), 'yyyy-MM-dd HH:mm')) FROM orders",
  "ETL: decimals": "SELECT sum(price * price / (price + 1)), sum(wide / 3) FROM orders",
  "ETL: range join": `SELECT count(*), sum(band) FROM orders
    JOIN (SELECT id AS band, id * 1000 AS low, id * 1000 + 999 AS high FROM range(100)) ON n BETWEEN low AND high`,
};
