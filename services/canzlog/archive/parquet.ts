// All that DuckDB does. It is loaded when it is first needed, since a quiet log can do without it for minutes.
import type { DuckDBInstance } from '@duckdb/node-api';
import { Turns } from '../../../lib/platform/turns.ts';
import { columnTypes, completed, type Row } from './rows.ts';

/** A search decodes a whole group for each hit in it, so small groups serve scattered hits. */
const rowsPerGroup = 16_384;
const settings = {
  memory_limit: '256MB',
  threads: '2',
  enable_external_file_cache: 'false',
  allocator_flush_threshold: '16MB',
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
};
/** More wait their turn, so that they do not run out of memory together. */
const queriesAtOnce = 2;

/** A condition with a `?` for each value. No text from a user is ever part of `sql`. */
export interface Where {
  readonly sql: string;
  readonly values: readonly (string | number)[];
}

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;
/** DuckDB reads a path as a pattern. */
const source = (path: string): string => literal(path.replace(/[*?[]/g, '[$&]'));
const fromFiles = (paths: string[]): string =>
  `read_parquet([${paths.map(source).join()}], hive_partitioning = false)`;

export class Parquet {
  private readonly spillDirectory: string;
  private instance: Promise<DuckDBInstance> | undefined;
  private readonly lanes = Array.from({ length: queriesAtOnce }, () => ({
    users: 0,
    turns: new Turns(),
  }));

  constructor(spillDirectory: string) {
    this.spillDirectory = spillDirectory;
  }

  /** `lines` is a file with a row on each line, as JSON. */
  async write(lines: string, first: number, target: string): Promise<void> {
    const columns = Object.entries(columnTypes).map(([name, type]) => `"${name}": '${type}'`);
    const rows = `read_json(${source(lines)}, format = 'newline_delimited', hive_partitioning = false, maximum_object_size = 4194304, columns = {${columns.join()}})`;
    await this.copy(
      `SELECT * REPLACE (make_timestamptz("time" * 1000) AS "time") FROM ${rows}`,
      first,
      target,
    );
  }

  merge(paths: string[], first: number, target: string): Promise<void> {
    return this.copy(`SELECT * FROM ${fromFiles(paths)}`, first, target);
  }

  /** The first or last so many matching rows, in the order of reading. */
  async rows(
    path: string,
    where: Where,
    isBackward: boolean,
    count: number,
    signal: AbortSignal,
  ): Promise<Row[]> {
    const from = `FROM ${fromFiles([path])} WHERE ${where.sql}`;
    const order = `ORDER BY sequence ${isBackward ? 'DESC' : 'ASC'}`;
    // Finding them first spares decoding every column of every row that matches.
    const ends = `SELECT min(sequence), max(sequence) FROM (SELECT sequence ${from} ${order} LIMIT ${count})`;
    const [[first, last] = []] = await this.query(ends, where.values, signal);
    if (first === null) return [];

    const found = `SELECT * EXCLUDE (tag, descriptor_codes) REPLACE (epoch_ms("time") AS "time") ${from} AND sequence BETWEEN ${first} AND ${last}`;
    const texts = await this.query(
      `SELECT to_json(found)::VARCHAR FROM (${found}) found`,
      where.values,
      signal,
    );
    const rows = texts.map(([json]) => completed(JSON.parse(String(json))));
    return rows.sort((one, other) => (isBackward ? -1 : 1) * (one.sequence - other.sequence));
  }

  /** `key` is an expression of ours. */
  async counts(path: string, where: Where, key: string, signal: AbortSignal): Promise<[string, number][]> {
    const rows = await this.query(
      `SELECT ${key}, count(*) FROM ${fromFiles([path])} WHERE ${where.sql} GROUP BY 1`,
      where.values,
      signal,
    );
    return rows.map(([each, count]) => [String(each), Number(count)]);
  }

  /** Within a group, a partition's messages stand together: that makes the file a sixth smaller. */
  private async copy(select: string, first: number, target: string): Promise<void> {
    const form = `FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 12, ROW_GROUP_SIZE ${rowsPerGroup}, USE_TMP_FILE false`;
    await this.query(
      `COPY (${select} ORDER BY (sequence - ${first}) // ${rowsPerGroup}, "partition", sequence) TO ${literal(target)} (${form})`,
      [],
    );
  }

  private async query(sql: string, values: Where['values'], signal?: AbortSignal): Promise<unknown[][]> {
    const lane = this.lanes.reduce((least, each) => (each.users < least.users ? each : least));
    lane.users++;
    return lane.turns.take(() => this.run(sql, values, signal)).finally(() => lane.users--);
  }

  private async open(): Promise<DuckDBInstance> {
    const duck = await import('@duckdb/node-api');
    const instance = await duck.DuckDBInstance.create(':memory:', {
      ...settings,
      temp_directory: this.spillDirectory,
    });
    const connection = await instance.connect();
    await connection.run('SET GLOBAL parquet_metadata_cache = true').finally(() => connection.closeSync());
    return instance;
  }

  private async run(sql: string, values: Where['values'], signal?: AbortSignal): Promise<unknown[][]> {
    signal?.throwIfAborted();
    this.instance ??= this.open().catch((error: unknown) => {
      this.instance = undefined;
      throw error;
    });
    const connection = await (await this.instance).connect();
    const interrupt = (): void => connection.interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      const bound = values.map((value) => (typeof value === 'number' ? BigInt(value) : value));
      const { BIGINT, VARCHAR } = await import('@duckdb/node-api');
      const types = values.map((value) => (typeof value === 'number' ? BIGINT : VARCHAR));
      return (await connection.runAndReadAll(sql, bound, types)).getRows();
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      signal?.removeEventListener('abort', interrupt);
      connection.closeSync();
    }
  }
}
