import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort, startServer } from './servers.ts';

/** Has all that could end a URL, a connection string or an SQL literal early. */
export const PASSWORD = `p@ss 'w"o\\rd/?&=%;é`;

const run = (command: string, args: string[], options = {}) =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', ...options });

const lines = (printed: string) => printed.split('\n').filter(Boolean);

/** Each of these gives `settings` for a dataset, and `sql`, which runs the database's own client and gives its lines. */
export async function startPostgres() {
  const debian = '/usr/lib/postgresql';
  const bin = existsSync(debian) ? join(debian, readdirSync(debian).sort().at(-1), 'bin') : '';
  const folder = mkdtempSync(join(tmpdir(), 'submit-postgres-'));
  // PostgreSQL refuses to run as root.
  const id = (flag: string) => Number(run('id', [flag, 'postgres']));
  const owner = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g'), cwd: folder } : {};
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  writeFileSync(join(folder, 'password'), PASSWORD);
  const data = join(folder, 'data');
  const setUp = ['-D', data, '-U', 'etl', '--pwfile', join(folder, 'password'), '-A', 'scram-sha-256'];
  run(join(bin, 'initdb'), [...setUp, '-E', 'UTF8', '--no-locale', '--no-sync'], owner);

  const port = await freePort();
  const env = { ...process.env, PGPASSWORD: PASSWORD, PGTZ: 'UTC', PGCLIENTENCODING: 'UTF8' };
  const client = ['-h', '127.0.0.1', '-p', `${port}`, '-U', 'etl', '-XAtq', '-v', 'ON_ERROR_STOP=1', 'postgres'];
  const sql = (input: string) => lines(run(join(bin, 'psql'), client, { input, env }));
  const conf = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', 'timezone=Asia/Kolkata'];
  const log = join(folder, 'statements.log');
  conf.push('logging_collector=on', `log_directory=${folder}`, 'log_filename=statements.log', 'log_statement=all');
  const args = ['-D', data, '-p', `${port}`, ...conf.flatMap((setting) => ['-c', setting])];
  const end = await startServer(join(bin, 'postgres'), args, () => sql('SELECT 1'), { ...owner, stopWith: 'SIGQUIT' });
  const settings = { url: `postgresql://127.0.0.1:${port}/postgres`, user: 'etl', password: PASSWORD };
  return {
    kind: 'postgres',
    settings,
    port,
    sql,
    log,
    stop: () => end().then(() => rmSync(folder, { recursive: true })),
  };
}

export async function startMariaDb() {
  const folder = mkdtempSync(join(tmpdir(), 'submit-mariadb-'));
  const common = [
    '--no-defaults',
    `--datadir=${folder}/data`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=8M',
  ];
  run('mariadb-install-db', [...common, '--skip-test-db', '--auth-root-authentication-method=normal']);

  const port = await freePort();
  const socket = `--socket=${folder}/socket`;
  const client = ['--no-defaults', socket, '-uroot', '-BNr', '--default-character-set=utf8mb4'];
  const admin = (input: string) => lines(run('mariadb', client, { input }).replaceAll('\t', '|'));
  const log = join(folder, 'statements.log');
  const args = [...common, socket, `--port=${port}`, '--bind-address=127.0.0.1', '--skip-name-resolve'];
  args.push('--default-time-zone=+05:30', '--general-log', `--general-log-file=${log}`);
  const end = await startServer('/usr/sbin/mariadbd', args, () => admin('SELECT 1'));
  admin(`SET sql_mode = NO_BACKSLASH_ESCAPES; CREATE DATABASE shop CHARACTER SET utf8mb4;
    GRANT ALL ON shop.* TO etl@'127.0.0.1' IDENTIFIED BY '${PASSWORD.replaceAll("'", "''")}';`);
  const sql = (input: string) => admin(`USE shop; SET time_zone = '+00:00', sql_mode = 'ANSI_QUOTES'; ${input}`);
  const settings = { url: `mysql://127.0.0.1:${port}/shop`, user: 'etl', password: PASSWORD };
  return { kind: 'mysql', settings, port, sql, log, stop: () => end().then(() => rmSync(folder, { recursive: true })) };
}

export async function startSqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'submit-sqlite-'));
  chmodSync(folder, 0o755);
  const file = join(folder, 'shop.db');
  const sql = (input: string) => lines(run('sqlite3', ['-bail', '-cmd', '.timeout 5000', file], { input }));
  return { kind: 'sqlite', settings: { url: `sqlite:${file}` }, sql, stop: () => rmSync(folder, { recursive: true }) };
}
