import { describe, expect, it } from 'vitest';
import { createLogger } from '../../dependencies/logs/create_logger.ts';
import { createProgress } from '../../dependencies/logs/progress.ts';

const SECRET = 'hun"ter\\2';

function logs({ isTTY = false, ...given } = {}) {
  const lines = [];
  const stream = { isTTY, write: (text) => lines.push(text) };
  const mask = (text) => text.replaceAll(SECRET, '***');
  const options = { level: 'info', format: 'text', job: 'j', runId: 'r1', mask, stream, ...given };
  return { lines, options, logger: createLogger(options) };
}

describe('logs', () => {
  it('give a person the time, level, job, run id, message and fields', () => {
    const { lines, logger } = logs();
    logger.warn('Left out', { rows: 3n, why: 'no email' });
    expect(lines.join()).toMatch(/^\d\d:\d\d:\d\dZ WARN {2}\[j r1\] Left out rows=3 why="no email"\n$/);
  });

  it('give a machine one JSON object a line, whose own keys no field replaces', () => {
    const { lines, logger } = logs({ format: 'json' });
    logger.info('two\nlines', { job: 'other', big: 2n ** 63n - 1n });
    expect(lines[0].trimEnd()).not.toContain('\n');
    expect(JSON.parse(lines[0])).toMatchObject({
      level: 'info',
      job: 'j',
      run_id: 'r1',
      message: 'two\nlines',
      big: '9223372036854775807',
    });
  });

  it('leave out what is below the level, and no line that repeats', () => {
    const { lines, logger } = logs();
    logger.debug('hidden');
    for (let count = 0; count < 20; count++) logger.info('same');
    expect(lines).toHaveLength(20);
  });

  it.each(['text', 'json'])('mask a secret wherever it stands, as %s', (format) => {
    const { lines, logger } = logs({ format });
    const loop = { deep: [new Map([[SECRET, new Error(SECRET)]])] };
    logger.info(`is ${SECRET}`, Object.assign(loop, { loop }));
    expect(lines.join()).not.toContain('hun');
    expect(lines.join()).toContain('[circular]');
  });
});

describe('progress', () => {
  function report(isTTY, seconds) {
    const { lines, logger, options } = logs({ isTTY });
    let now = 0;
    const progress = createProgress(logger, options, () => now);
    for (const second of seconds) {
      now = second * 1000;
      progress(0.5);
    }
    return lines;
  }

  it('is silent for short work', () => {
    expect([...report(true, [0.5]), ...report(false, [1, 9])]).toEqual([]);
  });

  it('draws a bar on a terminal', () => {
    expect(report(true, [2]).join()).toMatch(/█+░+ 50% 2 s\r$/);
  });

  it('logs a line every ten seconds elsewhere', () => {
    expect(report(false, [10, 11, 20]).map((line) => line.split('] ')[1])).toEqual([
      'Still working percent=50 seconds=10\n',
      'Still working percent=50 seconds=20\n',
    ]);
  });
});
