import { EXIT } from '../../errors/errors.ts';
import { refuseInBundle } from '../../project/project.ts';
import { shellWord } from '../../runs/repeat.ts';
import { defineCommand } from '../command.ts';
import { print } from '../output.ts';

export default defineCommand({
  summary: 'Write a small project that runs at once',
  usage: 'init DIR',
  options: {},
  operands: { least: 1, most: 1 },
  async run({ operands: [folder = '.'] }) {
    refuseInBundle('init');
    const { initProject } = await import('../../bundle/init_project.ts');
    const files = initProject(folder);
    print(`Wrote ${files.length} files. Next:\n  cd ${shellWord(folder)}\n  make run\n  make test`);
    return EXIT.done;
  },
});
