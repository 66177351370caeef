// All that DuckDB does. It is loaded when it is first needed, since a quiet log can do without it for minutes.
import type { DuckDBInstance } from '@duckdb/node-api';
import { columnTypes, type Row } from './rows.ts';

/** A search decodes a whole group for each hit in it, so small groups serve scattered hits. */
const rowsPerGroup = 32_768;
const settings = {
  memory_limit: '256MB',
  threads: '2',
  temp_directory: '',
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
  private instance: Promise<DuckDBInstance> | undefined;
  private readonly lanes = Array.from({ length: queriesAtOnce }, () => ({
    users: 0,
    done: Promise.resolve<unknown>(undefined),
  }));

  /** `lines` is a file with a row on each line, as JSON. */
  async write(lines: string, target: string): Promise<void> {
    const columns = Object.entries(columnTypes).map(([name, type]) => `"${name}": '${type}'`);
    const rows = `read_json(${source(lines)}, format = 'newline_delimited', hive_partitioning = false, maximum_object_size = 4194304, columns = {${columns.join()}})`;
    await this.copy(`SELECT * REPLACE (make_timestamptz("time" * 1000) AS "time") FROM ${rows}`, target);
  }

  merge(paths: string[], target: string): Promise<void> {
    return this.copy(`SELECT * FROM ${fromFiles(paths)}`, target);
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
    const found = (
      await this.query(`SELECT sequence ${from} ${order} LIMIT ${count}`, where.values, signal)
    ).map(([each]) => Number(each));
    if (found.length === 0) return [];

    const runs: [number, number][] = [];
    for (const sequence of found.toSorted((one, other) => one - other)) {
      const run = runs.at(-1);
      if (run && sequence - run[1] < rowsPerGroup) run[1] = sequence;
      else runs.push([sequence, sequence]);
    }
    const parts = runs.map(
      ([first, last]) =>
        `SELECT * REPLACE (epoch_ms("time") AS "time") ${from} AND sequence BETWEEN ${first} AND ${last}`,
    );
    const sql = `SELECT to_json(found)::VARCHAR FROM (${parts.join(' UNION ALL ')}) found ${order}`;
    return (
      await this.query(
        sql,
        runs.flatMap(() => where.values),
        signal,
      )
    ).map(([json]) => JSON.parse(String(json)));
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

  private async copy(select: string, target: string): Promise<void> {
    const form = `FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd, COMPRESSION_LEVEL 7, ROW_GROUP_SIZE ${rowsPerGroup}, USE_TMP_FILE false`;
    await this.query(`COPY (${select}) TO ${literal(target)} (${form})`, []);
  }

  private async query(sql: string, values: Where['values'], signal?: AbortSignal): Promise<unknown[][]> {
    const lane = this.lanes.reduce((least, each) => (each.users < least.users ? each : least));
    lane.users++;
    const result = lane.done.then(() => this.run(sql, values, signal)).finally(() => lane.users--);
    lane.done = result.catch(() => undefined);
    return result;
  }

  private async run(sql: string, values: Where['values'], signal?: AbortSignal): Promise<unknown[][]> {
    signal?.throwIfAborted();
    this.instance ??= import('@duckdb/node-api').then(({ DuckDBInstance }) =>
      DuckDBInstance.create(':memory:', settings),
    );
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
