import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { emptyFolder, environment, peerProgram, workspace } from './workspace.js';

/** Starts a Spark Connect server on a free port of loopback. */
export async function startSparkServer() {
  const settings = {
    'spark.connect.grpc.binding.address': '127.0.0.1',
    'spark.connect.grpc.binding.port': 0,
    'spark.ui.enabled': false,
    'spark.sql.shuffle.partitions': availableParallelism(),
  };
  const program = peerProgram('spark-submit');
  const server = spawn(
    program,
    [
      ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', '--master', 'local[*]'],
      ...['--driver-memory', '3g', ...Object.entries(settings).flatMap((pair) => ['--conf', pair.join('=')])],
      'spark-internal',
    ],
    {
      cwd: emptyFolder(`${workspace}/spark`),
      env: { ...environment, PATH: `${dirname(program)}:${environment.PATH}` },
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  process.on('exit', () => server.kill());
  const ended = once(server, 'exit');
  const port = await new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (text) => {
      log = (log + text).slice(-10_000);
      const started = /Spark Connect server started at: .*:(\d+)\s/.exec(log);
      if (started) resolve(started[1]);
    });
    ended.then(() => reject(new Error(`Spark did not start:\n${log}`)), reject);
  });
  return { url: `sc://127.0.0.1:${port}`, stop: () => server.kill() && ended };
}
